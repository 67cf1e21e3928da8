import { type Params, pageOf, type Result } from '../../src/kit/index.js';
import type { Directory } from './directory.js';
import type { Gateway } from './gateway.js';
import { RELATIONSHIP } from './objects.js';

const CHANGE = { accept: 2, remove: 3 };

/** The API's methods on friends. A request's `message_id` is the id of the user who asks. */
export class Friends {
  constructor(
    private readonly gateway: Gateway,
    private readonly directory: Directory,
  ) {}

  async list({ next }: Params<'friend.list'>): Promise<Result<'friend.list'>> {
    const { relationships, users } = await this.gateway.ask('relationships', { get_relationships: {} });
    this.directory.learn({ users });
    const ids = relationships.flatMap(({ user_id, status }) => (status === RELATIONSHIP.friend ? user_id : []));
    const page = pageOf(ids, (id) => id, next);
    return {
      ...page,
      data: await Promise.all(page.data.map(async (id) => ({ user: await this.directory.people.get(id) }))),
    };
  }

  change(user_id: string, change: keyof typeof CHANGE): Promise<void> {
    return this.gateway.act({ change_relationship: { user: { user_id }, change: CHANGE[change] } });
  }
}
