import { existsSync } from 'node:fs';
import type { Finding } from '../../adapter/inspection.js';
import { SetupError } from '../../base/errors.js';
import { singleLine } from '../../markup/text.js';
import { BOTH_WAYS, hasFailed, inspectRoom } from '../inspect.js';
import { isRunning } from '../whereabouts.js';
import type { Draft } from './draft.js';
import type { Plan } from './plan.js';

function complete(draft: Draft, { variables }: Plan): void {
  for (const question of draft.openQuestions()) {
    const secret = draft.secretFor(question, variables);
    if (secret) draft.replies.set(question.key, secret);
    if (secret || question.isOptional) continue;
    const how = question.secret
      ? `set the variable ${draft.variableOf(question)}`
      : `pass --set ${draft.name}.${question.key}=…`;
    throw new SetupError(`${draft.name}.${question.key} is missing (${question.label}); ${how}`);
  }
}

function report(subject: string, findings: Finding[]): void {
  for (const { status, text } of findings) console.log(singleLine(`${subject}: ${status}: ${text}`));
}

/** A room that does not work yet is only reported, since the bot is often invited afterwards. */
async function signsIn(draft: Draft, runs: boolean): Promise<boolean> {
  const { findings, inspection } = await draft.inspect(runs);
  report(draft.name, findings);
  if (!inspection) return !hasFailed(findings);
  if (inspection.invitation) console.log(singleLine(`${draft.name}: ${inspection.invitation}`));
  for (const room of draft.rooms) report(`${draft.name}/${room}`, await inspectRoom(inspection, room, BOTH_WAYS));
  await inspection.close?.();
  return true;
}

export async function initFromFlags(plan: Plan, rooms: string[], force: boolean): Promise<void> {
  for (const room of rooms) {
    const [, account, channel] = /^([^/]+)\/(.+)$/.exec(room) ?? [];
    if (!account || !channel) throw new SetupError(`--room: "${singleLine(room)}" is not of the form account/channel`);
    plan.draftNamed(account, '--room').rooms.push(channel);
  }
  if (rooms.length < 2) throw new SetupError('a bridge needs two rooms or more; pass --room account/channel for each');
  for (const draft of plan.drafts) complete(draft, plan);
  await plan.validate();
  const [existing] = force ? [] : [...[plan.file].filter(existsSync), ...(await plan.registrationsInTheWay())];
  if (existing) throw new SetupError(`${existing} exists; pass --force to replace it`);
  const runs = await isRunning({ server: plan.readServer() });
  const failed: string[] = [];
  for (const draft of plan.drafts) if (!(await signsIn(draft, runs))) failed.push(draft.name);
  if (failed.length > 0) throw new SetupError(`Nothing was written, since ${failed.join(' and ')} could not sign in.`);
  console.log((await plan.write()).join('\n'));
}
