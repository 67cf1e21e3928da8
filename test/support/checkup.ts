import { roomspan } from './command.js';

export async function doctor({ file }: { file: string }) {
  const { code, stdout, stderr } = await roomspan(['doctor', '--json', '-c', file]).ended;
  if (stderr) throw new Error(stderr);
  const entries: { subject: string; status: string; text: string }[] = JSON.parse(stdout);
  const said = (sought: string) =>
    entries
      .filter(({ status }) => status === sought)
      .map(({ subject, text }) => `${subject}: ${text}`)
      .join('\n');
  return {
    code,
    stdout,
    ok: said('ok'),
    warning: said('warning'),
    failed: said('failed'),
    unchecked: said('unchecked'),
  };
}

export async function roomsOf({ file }: { file: string }, account: string): Promise<{ room: string; name?: string }[]> {
  const { code, stdout, stderr } = await roomspan(['rooms', account, '--json', '-c', file]).ended;
  if (code !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}
