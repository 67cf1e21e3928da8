import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inject, onTestFinished } from 'vitest';
import { eventually, scratchFolder } from '../support/basics.js';
import { freePort } from '../support/ports.js';

interface Options {
  password?: string;
  /** Also listens for TLS, with a certificate for 127.0.0.1 that it has signed itself. */
  withTls?: boolean;
  /** Whether it slows down those who send much, as it does by default. */
  penalizes?: boolean;
}

function makeCertificate(folder: string): void {
  const subject = ['-subj', '/CN=127.0.0.1', '-addext', 'subjectAltName=IP:127.0.0.1'];
  const files = ['-keyout', 'key.pem', '-out', 'cert.pem'];
  const request = ['req', '-x509', '-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:prime256v1', '-nodes', '-days', '1'];
  execFileSync(inject('openssl'), [...request, ...subject, ...files], { cwd: folder, stdio: 'ignore' });
  chmodSync(join(folder, 'key.pem'), 0o644);
}

/** A real ngIRCd on loopback, for the length of one test. */
export async function startNgircd({ password, withTls, penalizes }: Options = {}) {
  const folder = scratchFolder();
  const [port, tlsPort] = [await freePort(), await freePort()];
  const certificate = join(folder, 'cert.pem');
  // Started as root, it becomes nobody.
  chmodSync(folder, 0o755);
  if (withTls) makeCertificate(folder);
  const config = `[Global]
Name = irc.example.org
Info = Tests
Listen = 127.0.0.1
Ports = ${port}
MotdPhrase = Hello
${password ? `Password = ${password}` : ''}
[Limits]
MaxConnectionsIP = 0
MaxJoins = 0
MaxNickLength = 30
${penalizes ? '' : 'MaxPenaltyTime = 0'}
[Options]
DNS = no
Ident = no
PAM = no
IncludeDir = ${folder}
${withTls ? `[SSL]\nCertFile = ${certificate}\nKeyFile = ${join(folder, 'key.pem')}\nPorts = ${tlsPort}` : ''}
`;
  writeFileSync(join(folder, 'ngircd.ini'), config);
  const child = spawn(inject('ngircd'), ['--nodaemon', '--config', join(folder, 'ngircd.ini')], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  let log = '';
  child.stdout.on('data', (text) => {
    log += text;
  });
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await exited;
  });
  await eventually(() => child.exitCode !== null || / ready\./.test(log));
  if (child.exitCode !== null) throw new Error(`ngIRCd did not start:\n${log}`);
  return { port, tlsPort, certificate };
}
