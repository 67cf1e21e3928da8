import { type Finding, finding, type Inspection, type RoomUse } from '../adapter/inspection.js';
import { codeOf, messageOf } from '../base/errors.js';
import { isLoopback } from '../base/loopback.js';
import type { AccountConfig } from '../config/accounts.js';
import { type Config, localAddress } from '../config/load.js';
import { LoginStatus } from '../protocol/resources.js';
import { isPostgres, shownAddress } from '../store/postgres/address.js';
import { counted } from './check.js';
import { asFailure, hasFailed, inspectAccount, inspectRoom } from './inspect.js';
import { RunningAccount } from './running.js';
import { healthAt, OutOfReach, runsHere, surveyNodes } from './whereabouts.js';

const ONCE_RUNNING = 'start Roomspan, and run doctor again';

/** `subject` is `server`, `storage`, `config`, an account's name or `account/channel`. */
export type Entry = Finding & { subject: string };

export const about = (subject: string, findings: Finding[]): Entry[] =>
  findings.map((found) => ({ subject, ...found }));

/** What all bridges together do with each of an account's rooms. */
function usesOf({ bridges }: Config, account: string): Map<string, RoomUse> {
  const uses = new Map<string, RoomUse>();
  for (const { rooms } of bridges) {
    for (const room of rooms.filter((one) => one.account === account)) {
      const others = rooms.filter((other) => other !== room);
      const [earlier, isRead] = [uses.get(room.channel), room.direction !== 'out'];
      uses.set(room.channel, {
        isRead: earlier?.isRead || isRead,
        isWritten: earlier?.isWritten || room.direction !== 'in',
        tellsJoins: earlier?.tellsJoins || (isRead && others.some(({ rules }) => rules.showsJoins)),
        losesOriginals: earlier?.losesOriginals || (isRead && others.some(({ rules }) => rules.deletesOriginal)),
      });
    }
  }
  return uses;
}

async function whyUnhealthy(base: string): Promise<string | undefined> {
  return healthAt(base).then(
    ({ isHealthy, status }) =>
      isHealthy ? undefined : `/health answered ${status}, and not as a working Roomspan does`,
    (error: unknown) => codeOf(error) ?? messageOf(error),
  );
}

async function checkPublicUrl(publicUrl: string, local: string, isRunning: boolean): Promise<Finding> {
  if (!isRunning) return finding.unchecked(`whether public_url leads here: ${ONCE_RUNNING}`);
  const fault = await whyUnhealthy(publicUrl);
  if (fault)
    return finding.failed(`public_url does not lead to Roomspan (${fault}); have ${publicUrl} passed on to ${local}`);
  return isLoopback(new URL(publicUrl).hostname)
    ? finding.warning('public_url works only on this machine; set an address that others can reach')
    : finding.ok('public_url leads to Roomspan, seen from this machine');
}

async function checkPostgres(address: string): Promise<{ findings: Finding[]; nodes: string[] }> {
  try {
    const { format, nodes } = await surveyNodes(address);
    const running =
      nodes.length === 0 ? 'has no running node' : `has ${counted(nodes.length, 'node')}: ${nodes.join(', ')}`;
    const state = format === 0 ? 'is empty; the first start makes its tables' : running;
    return { findings: [finding.ok(`${shownAddress(address)} can be reached, and ${state}`)], nodes };
  } catch (error) {
    return { findings: asFailure(error), nodes: [] };
  }
}

async function checkPort(local: string, isHere: boolean, hasNodes: boolean): Promise<Finding> {
  if (!isHere && hasNodes) return finding.ok(`Roomspan is running on other nodes, and not at ${local}`);
  if (!isHere) return finding.warning(`Roomspan is not running at ${local}; run "roomspan start"`);
  const fault = await whyUnhealthy(local);
  return fault
    ? finding.failed(`${local} is taken (${fault}); see Roomspan's log, or change server.port`)
    : finding.ok(`Roomspan is running at ${local}`);
}

export async function checkServer({ server, database }: Config): Promise<Entry[]> {
  const { findings = [], nodes = [] } = isPostgres(database) ? await checkPostgres(database) : {};
  const storage = about('storage', findings);
  if (server.port === 0)
    return [...storage, ...about('server', [finding.unchecked('whether Roomspan is running: server.port is 0')])];
  const [local, isHere, hasNodes] = [localAddress(server), await runsHere(server), nodes.length > 0];
  const own = [
    await checkPort(local, isHere, hasNodes),
    ...(server.publicUrl ? [await checkPublicUrl(server.publicUrl, local, isHere || hasNodes)] : []),
  ];
  return [...storage, ...about('server', own)];
}

/** What the running relay's API tells of any account. */
async function throughRelay(config: Config, account: AccountConfig): Promise<Inspection> {
  const running = await RunningAccount.reach(config, account, 'read');
  const isOnline = running.login.status === LoginStatus.online;
  let listing: ReturnType<RunningAccount['rooms']> | undefined;
  return {
    findings: [
      isOnline
        ? finding.ok('it is online in the running Roomspan')
        : finding.failed('it is offline in the running Roomspan, whose log says why'),
    ],
    async room(name) {
      if (!isOnline) return [finding.unchecked('the account has to be online first')];
      listing ??= running.rooms();
      const listed = await listing;
      if (!listed) return [finding.unchecked("the platform lists no rooms; Roomspan's log says if one cannot be used")];
      return listed.some(({ id }) => id.toLowerCase() === name.toLowerCase())
        ? [finding.ok('the account lists this room')]
        : [finding.warning("the account does not list this room; check its name, and see Roomspan's log")];
    },
  };
}

export async function checkAccount(config: Config, account: AccountConfig, isRunning: boolean): Promise<Entry[]> {
  const { name, configured } = account;
  const own: Finding[] = [];
  const noting = (error: unknown) =>
    void own.push(...(error instanceof OutOfReach ? [finding.unchecked(error.message)] : asFailure(error)));
  const direct = await inspectAccount(account, isRunning, config).catch(noting);
  own.push(...(direct?.findings ?? []));
  const relayed = isRunning && !hasFailed(own) ? await throughRelay(config, account).catch(noting) : undefined;
  own.push(...(relayed?.findings ?? []));
  if (own.length === 0)
    own.push(configured.rooms ? finding.ok('it needs no connection') : finding.unchecked(`its login: ${ONCE_RUNNING}`));

  const rooms: Entry[] = [];
  const inspection = direct ?? relayed;
  for (const [channel, use] of usesOf(config, name)) {
    const found = configured.rooms?.includes(channel)
      ? [finding.ok('Roomspan hosts this room')]
      : inspection && (await inspectRoom(inspection, channel, use));
    rooms.push(...about(`${name}/${channel}`, found ?? [finding.unchecked('the account has to be checked first')]));
  }
  await direct?.close?.();
  if (direct?.invitation && hasFailed(rooms)) own.push(finding.warning(direct.invitation));
  return [...about(name, own), ...rooms];
}
