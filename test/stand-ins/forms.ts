import express, { type NextFunction, type Request, type Response } from 'express';

export interface FormFile {
  field: string;
  name: string;
  type: string;
  bytes: Buffer;
}

async function parse(request: Request, response: Response, next: NextFunction) {
  response.locals.files = [];
  if (!Buffer.isBuffer(request.body)) return next();
  const headers = { 'content-type': request.get('content-type') ?? '' };
  const form = await new globalThis.Response(request.body, { headers }).formData();
  request.body = JSON.parse((form.get('payload_json') as string) ?? '{}');
  for (const [field, value] of form) {
    if (typeof value === 'string') continue;
    response.locals.files.push({
      field,
      name: value.name,
      type: value.type,
      bytes: Buffer.from(await value.arrayBuffer()),
    });
  }
  next();
}

/** Puts a multipart body's files in `locals.files`, and its `payload_json` in the body's place. */
export const readForm = [express.raw({ type: 'multipart/form-data', limit: '100mb' }), parse];
