import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inject, onTestFinished } from 'vitest';
import { eventually, scratchFolder } from '../support/basics.js';
import { freePort } from '../support/ports.js';
import { CONFERENCE, DOMAIN, LARGEST_UPLOAD, PASSWORD, type ServerOptions, UPLOAD, USERS } from '../support/xmpp.js';

interface Options extends ServerOptions {
  /** Also offers STARTTLS, direct TLS, wss:// and SCRAM, with a certificate for this name that it has signed itself. */
  certifiedAs?: string;
}

function makeCertificate(folder: string, name: string): void {
  const subject = ['-subj', `/CN=${name}`, '-addext', `subjectAltName=DNS:${name}`];
  const files = ['-keyout', 'key.pem', '-out', 'cert.pem'];
  const request = ['req', '-x509', '-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:prime256v1', '-nodes', '-days', '1'];
  execFileSync(inject('openssl'), [...request, ...subject, ...files], { cwd: folder, stdio: 'ignore' });
}

/** A real Prosody on loopback, without federation, for the length of one test. */
export async function startProsody({
  archives = true,
  hasOccupantIds = true,
  takesFiles = true,
  certifiedAs,
}: Options = {}) {
  const folder = scratchFolder();
  const [port, tlsPort, httpPort, httpsPort] = [await freePort(), await freePort(), await freePort(), await freePort()];
  const certificate = join(folder, 'cert.pem');
  const accounts = join(folder, DOMAIN.replaceAll('.', '%2e'), 'accounts');
  mkdirSync(accounts, { recursive: true });
  for (const user of USERS) writeFileSync(join(accounts, `${user}.dat`), `return { password = "${PASSWORD}" };`);
  if (certifiedAs) makeCertificate(folder, certifiedAs);
  const web = certifiedAs ? `https://127.0.0.1:${httpsPort}` : `http://127.0.0.1:${httpPort}`;
  const encrypted = `modules_enabled = { "saslauth", "disco", "ping", "roster", "tls", "websocket" }
ssl = { certificate = "${certificate}", key = "${join(folder, 'key.pem')}" }
c2s_direct_tls_ssl = ssl
https_ssl = ssl
c2s_direct_tls_ports = { ${tlsPort} }
https_ports = { ${httpsPort} }
default_iteration_count = 4096`;
  const plain = `modules_enabled = { "saslauth", "disco", "ping", "roster", "smacks" }
https_ports = { }
disable_sasl_mechanisms = { "SCRAM-SHA-1", "SCRAM-SHA-256" }`;
  const upload = `Component "${UPLOAD}" "http_file_share"
http_host = "127.0.0.1"
http_external_url = "${web}/"
http_file_share_size_limit = ${LARGEST_UPLOAD}`;
  const config = `run_as_root = true
data_path = "${folder}"
certificates = "${folder}"
log = { info = "*console" }
interfaces = { "127.0.0.1" }
http_interfaces = { "127.0.0.1" }
https_interfaces = { "127.0.0.1" }
c2s_ports = { ${port} }
http_ports = { ${httpPort} }
s2s_ports = { }
component_ports = { }
modules_disabled = { "s2s", "s2s_auth_certs", "offline" }
network_settings = { nagle = false }
authentication = "internal_plain"
c2s_require_encryption = false
allow_unencrypted_plain_auth = true
${certifiedAs ? encrypted : plain}
VirtualHost "${DOMAIN}"
http_host = "127.0.0.1"
Component "${CONFERENCE}" "muc"
modules_enabled = { ${archives ? '"muc_mam", "muc_moderation"' : ''} }
muc_occupant_id = ${hasOccupantIds}
muc_room_default_public = true
${takesFiles ? upload : ''}
`;
  writeFileSync(join(folder, 'prosody.cfg.lua'), config);
  const child = spawn(inject('prosody'), ['--config', join(folder, 'prosody.cfg.lua'), '-F'], {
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
  // It answers nobody before all its hosts are up.
  await eventually(() => child.exitCode !== null || /Activated service 'c2s'/.test(log));
  if (child.exitCode !== null) throw new Error(`Prosody did not start:\n${log}`);
  const services = {
    starttls: `xmpp://127.0.0.1:${port}`,
    direct: `xmpps://127.0.0.1:${tlsPort}`,
    websocket: `wss://127.0.0.1:${httpsPort}/xmpp-websocket`,
  };
  return { port, uploadUrl: `${web}/file_share`, services, certificate, log: () => log };
}
