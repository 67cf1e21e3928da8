import express, { type Response } from 'express';
import { BOT, type World } from './world.js';

const OPERATORS: Record<string, (a: number, b: number) => boolean> = {
  lt: (a, b) => a < b,
  lte: (a, b) => a <= b,
  gt: (a, b) => a > b,
  gte: (a, b) => a >= b,
};

export const refuse = (response: Response, status: number, error: string) =>
  response.status(status).json({ errors: [error] });

const dateOf = (seconds: number) => new Date(seconds * 1000).toISOString().replace('.000', '');

function paged(items: unknown[], query: any) {
  const [skip, limit] = [Number(query.skip ?? 0), Math.min(100, Number(query.limit ?? 100))];
  return { skip, limit, items: items.slice(skip, skip + limit) };
}

function matching(items: any[], query: any) {
  const filters = Object.entries<string>(query).flatMap(([key, value]) => {
    const [, field, operator] = /^(_id|date_sent|updated_at)(?:\[(\w+)\])?$/.exec(key) ?? [];
    const test = (item: any) =>
      operator ? OPERATORS[operator](item[field], Number(value)) : `${item[field]}` === value;
    return field ? test : [];
  });
  return items.filter((item) => filters.every((test) => test(item)));
}

/** Dialogs and messages, as the one user with a session sees them. */
export function chatRoutes(world: World) {
  const router = express.Router();
  const isIn = (dialog: any) => dialog?.occupants_ids.includes(BOT);
  const isAdmin = (dialog: any) => dialog.type !== 3 && (dialog.user_id === BOT || dialog.admins_ids.includes(BOT));
  const shownDialog = (dialog: any) => ({
    ...dialog,
    last_message_id: world.messages.findLast(({ chat_dialog_id }) => chat_dialog_id === dialog._id)?._id ?? null,
    ...(dialog.type === 4 && { occupants_ids: [], occupants_count: dialog.occupants_ids.length }),
  });
  const shownMessage = ({ reactors, created_at, updated_at, message = null, ...rest }: any) => ({
    ...rest,
    message,
    created_at: dateOf(created_at),
    updated_at: dateOf(updated_at),
  });
  const changeLists = (dialog: any, { push_all = {}, pull_all = {} }) => {
    for (const [list, ids] of Object.entries<any>(push_all)) dialog[list].push(...ids.map(String));
    for (const [list, ids] of Object.entries<any>(pull_all))
      dialog[list] = dialog[list].filter((id: string) => !ids.map(String).includes(id));
  };

  router.get('/Dialog', ({ query }, response) =>
    response.json(paged(matching(world.dialogs.filter(isIn), query).map(shownDialog), query)),
  );
  router.post('/Dialog', ({ body: { type, name, occupants_ids: listed = '' } }, response) => {
    const occupants_ids = [...new Set([BOT, ...listed.split(',').filter(Boolean)])];
    if (type === 3 ? occupants_ids.length !== 2 : !name) return refuse(response, 422, 'Validation failed');
    const isSame = (other: any) => other.type === 3 && occupants_ids.every((id) => other.occupants_ids.includes(id));
    const existing = type === 3 && world.dialogs.find(isSame);
    response.status(201).json(shownDialog(existing || world.addDialog({ type, name, user_id: BOT, occupants_ids })));
  });
  router.post('/Dialog/:id/subscribe', ({ params }, response) => {
    const dialog = world.dialog(params.id);
    if (dialog?.type !== 4) return refuse(response, dialog ? 403 : 404, 'Not a public dialog');
    dialog.occupants_ids.push(BOT);
    response.status(201).json(shownDialog(dialog));
  });
  router.param('dialog', (_request, response, next, id) => {
    response.locals.dialog = world.dialog(id);
    return isIn(response.locals.dialog) ? next() : refuse(response, 404, 'Not found');
  });
  router.put('/Dialog/:dialog', ({ body }, response) => {
    const { dialog } = response.locals;
    if ((body.push_all || body.pull_all) && !isAdmin(dialog)) return refuse(response, 403, 'Forbidden');
    changeLists(dialog, body);
    response.json(shownDialog(Object.assign(dialog, { name: body.name ?? dialog.name })));
  });
  router.put('/Dialog/:dialog/admins', ({ body }, response) => {
    const { dialog } = response.locals;
    if (dialog.user_id !== BOT) return refuse(response, 403, 'Forbidden');
    changeLists(dialog, body);
    response.json(shownDialog(dialog));
  });
  router.get('/Dialog/:dialog/occupants', ({ query }, response) => {
    const users = world.users.filter(({ id }) => response.locals.dialog.occupants_ids.includes(id));
    response.json({ items: paged(users, query).items });
  });
  router.delete('/Dialog/:dialog', ({ query }, response) => {
    const { dialog } = response.locals;
    if (query.force !== '1') world.kick(dialog._id, BOT);
    else if (dialog.user_id === BOT) world.dialogs.splice(world.dialogs.indexOf(dialog), 1);
    else return refuse(response, 403, 'Forbidden');
    response.end();
  });

  router.get('/Message', ({ query }, response) => {
    if (!isIn(world.dialog(query.chat_dialog_id))) return refuse(response, 404, 'Not found');
    const own = world.messages.filter((item) => item.chat_dialog_id === query.chat_dialog_id && !item.isHidden);
    // Those of one second stay as they were stored, also when the order is descending.
    const sorted = matching(own, query).sort((a, b) => (a.date_sent - b.date_sent) * (query.sort_desc ? -1 : 1));
    const page = paged(sorted, query);
    if (query.mark_as_read !== '0') for (const item of page.items as any[]) item.read = 1;
    response.json({ ...page, items: page.items.map(shownMessage) });
  });
  router.post('/Message', ({ body: { message, send_to_chat, attachments = {}, ...fields } }, response) => {
    if (!isIn(world.dialog(fields.chat_dialog_id))) return refuse(response, 404, 'Not found');
    const all = { ...fields, sender_id: BOT, attachments: Object.values(attachments) };
    const isLive = String(send_to_chat) === '1' && !response.locals.isFaulted;
    const stored = isLive ? world.post(message, all) : world.store(message, all);
    response.status(201).json(shownMessage(Object.assign(stored, { wasSent: String(send_to_chat) === '1' })));
  });
  router.delete('/Message/:ids', ({ params, query }, response) => {
    const answer: Record<string, { ids: string[] }> = {
      SuccessfullyDeleted: { ids: [] },
      NotFound: { ids: [] },
      WrongPermissions: { ids: [] },
    };
    for (const id of params.ids.split(',')) {
      const message = world.message(id);
      const may = message && (message.sender_id === BOT || isAdmin(world.dialog(message.chat_dialog_id)));
      if (message && query.force !== '1') message.isHidden = true;
      else if (may) world.remove(id, BOT);
      answer[may || message?.isHidden ? 'SuccessfullyDeleted' : message ? 'WrongPermissions' : 'NotFound'].ids.push(id);
    }
    response.json(answer);
  });
  router.param('message', (_request, response, next, id) => {
    response.locals.message = world.message(id);
    return response.locals.message ? next() : refuse(response, 404, 'Not found');
  });
  // It tells nobody.
  router.put('/Message/:message', ({ body }, response) => {
    const { message } = response.locals;
    if (body.chat_dialog_id !== message.chat_dialog_id) return refuse(response, 422, 'chat_dialog_id is required');
    if (message.sender_id !== BOT) return refuse(response, 403, 'Forbidden');
    Object.assign(message, { message: body.message, updated_at: world.now() });
    response.end();
  });
  router.put('/Message/:message/reactions', ({ params, body }, response) => {
    world.react(params.message, body, BOT);
    response.end();
  });
  router.get('/Message/:message/reactions', (_request, response) => response.json(response.locals.message.reactors));
  return router;
}
