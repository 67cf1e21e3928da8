// The baseline: Express as it comes, storing nothing. It takes its port, and the answer to `message.create` as JSON.
import express from 'express';

const [port, answer = '[]'] = process.argv.slice(2);
const [message] = JSON.parse(answer);

express()
  .get('/ready', (_request, response) => response.json({ status: 'ok' }))
  .post('/v1/message.create', express.json(), ({ body }, response) =>
    response.json([{ ...message, content: body.content }]),
  )
  .listen(Number(port), '127.0.0.1');
