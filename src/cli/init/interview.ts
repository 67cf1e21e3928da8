import { existsSync } from 'node:fs';
import { confirm, intro, log, multiselect, outro } from '@clack/prompts';
import type { Inspection } from '../../adapter/inspection.js';
import { envLine } from '../../config/env-file.js';
import { localAddress } from '../../config/load.js';
import { setting } from '../../kit/schemas/settings.js';
import { hasFailed } from '../inspect.js';
import { isRunning } from '../whereabouts.js';
import type { Draft } from './draft.js';
import type { Plan } from './plan.js';
import { OTHER_PLATFORMS, type Platform } from './platforms.js';
import { ask, cancelled, choose, replied, show } from './prompts.js';
import { chooseRoom } from './room-choice.js';

const faultBy = (schema: typeof setting.address | typeof setting.port) => (reply: string) =>
  schema.safeParse(reply).error?.issues[0]?.message;

async function requireLeave(path: string): Promise<void> {
  if (!(await replied(confirm({ message: `${path} exists. Replace it?`, initialValue: false })))) throw cancelled();
}

async function choosePlatforms(platforms: Platform[]): Promise<Platform[]> {
  log.info(OTHER_PLATFORMS);
  const options = platforms.map((platform) => ({ value: platform, label: platform.guide.title }));
  for (let chosen: Platform[] = []; ; ) {
    const message = 'Which platforms do you want to bridge? Space selects, Enter goes on';
    chosen = await replied(multiselect({ message, options, initialValues: chosen }));
    const twin = chosen.find(({ adapter }, index) => chosen.findIndex((other) => other.adapter === adapter) < index);
    if (chosen.length > 1 && !twin) return chosen;
    log.warn(
      twin
        ? `Choose one kind of ${twin.adapter.name} account.`
        : 'A bridge needs two or more. A web room can be the second.',
    );
  }
}

async function askServer({ server }: Plan): Promise<void> {
  for (const [key, label, schema] of [
    ['port', 'Port for Roomspan, if not 5140', setting.port],
    ['public_url', 'Public address of that port, for avatars and links to files', setting.address],
  ] as const) {
    const reply = server.has(key) ? '' : await ask(label, { isOptional: true, faultOf: faultBy(schema) });
    if (reply) server.set(key, reply);
  }
}

/** `earlier` are replies that did not work. They are offered again, but the secrets are asked for anew. */
async function askSettings(draft: Draft, plan: Plan, earlier?: ReadonlyMap<string, string>): Promise<void> {
  for (const question of draft.openQuestions()) {
    const { key, label, secret, isOptional } = question;
    const faultOf = (reply: string) =>
      draft.faultOf(key, reply) ?? (secret && !envLine(key, reply) ? 'cannot stand on one line of .env' : undefined);
    const found = earlier && secret === 'typed' ? undefined : draft.secretFor(question, plan.variables);
    const known = found && !faultOf(found) ? found : undefined;
    if (known && secret === 'typed') log.info(`${label}: taken from ${draft.variableOf(question)}`);
    const reply =
      known ?? (await ask(label, { isOptional, isSecret: Boolean(secret), initial: earlier?.get(key), faultOf }));
    if (reply) draft.replies.set(key, reply);
  }
}

async function signIn(draft: Draft, plan: Plan): Promise<Inspection | undefined> {
  const runs = await isRunning({ server: plan.readServer() });
  const presets = new Set(draft.replies.keys());
  await askSettings(draft, plan);
  for (;;) {
    const { findings, inspection } = await draft.inspect(runs);
    show(findings);
    if (!hasFailed(findings)) return inspection;
    const options: ['retype' | 'again' | 'keep', string][] = [
      ['retype', 'Enter the settings again'],
      ['again', 'I have mended it: check again'],
      ['keep', 'Keep it, and mend it later'],
    ];
    const choice = await choose('This account does not work yet', options).catch(async (error: unknown) => {
      await inspection?.close?.();
      throw error;
    });
    if (choice === 'keep') return inspection;
    await inspection?.close?.();
    if (choice === 'again') continue;
    const earlier = new Map(draft.replies);
    for (const { key, secret } of draft.platform.guide.questions)
      if (secret || !presets.has(key)) draft.replies.delete(key);
    await askSettings(draft, plan, earlier);
  }
}

async function setUp(draft: Draft, plan: Plan): Promise<void> {
  const { title, steps } = draft.platform.guide;
  log.step([title, ...steps].join('\n'));
  const inspection = await signIn(draft, plan);
  try {
    draft.rooms = [await chooseRoom(draft, inspection)];
  } finally {
    await inspection?.close?.();
  }
  if (plan.registrationUrl || !(await draft.read()).configured.registration) return;
  const server = plan.readServer();
  const label = `Where the homeserver reaches Roomspan, if not at ${localAddress(server)}${server.publicUrl ? ' or, from elsewhere, its public address' : ''}`;
  plan.registrationUrl =
    (await ask(label, { isOptional: server.port !== 0, faultOf: faultBy(setting.address) })) || undefined;
}

export async function interview(
  plan: Plan,
  platforms: Platform[],
  assignments: string[],
  force: boolean,
): Promise<void> {
  intro('Set up Roomspan');
  if (!force && existsSync(plan.file)) await requireLeave(plan.file);
  for (const platform of await choosePlatforms(platforms)) plan.add(platform);
  for (const assignment of assignments) plan.set(assignment);
  await askServer(plan);
  for (const draft of plan.drafts) await setUp(draft, plan);
  for (const path of force ? [] : await plan.registrationsInTheWay()) await requireLeave(path);
  const report = await plan.write();
  log.success(report.slice(0, -1).join('\n'));
  outro(report.at(-1));
}
