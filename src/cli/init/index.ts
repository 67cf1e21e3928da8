import { SetupError } from '../../base/errors.js';
import { DEFAULT_CONFIG } from '../files.js';
import { initFromFlags } from './flags.js';
import { interview } from './interview.js';
import { Plan } from './plan.js';
import { guidedPlatforms, platformNamed } from './platforms.js';

interface Options {
  config?: string;
  platform?: string[];
  room?: string[];
  set?: string[];
  registrationUrl?: string;
  force?: boolean;
}

export async function init(options: Options): Promise<void> {
  const { config = DEFAULT_CONFIG, platform: names = [], room: rooms = [], set = [], force = false } = options;
  const platforms = await guidedPlatforms();
  const plan = new Plan(config);
  plan.registrationUrl = options.registrationUrl;
  if (names.length === 0) {
    const mayAsk = process.stdin.isTTY && process.stdout.isTTY && rooms.length === 0;
    if (mayAsk) return interview(plan, platforms, set, force);
    const known = platforms.map(({ guide }) => guide.name).join(', ');
    throw new SetupError(
      `Run init in a terminal without --room, or pass --platform and --room. The platforms are: ${known}`,
    );
  }
  for (const name of names) plan.add(platformNamed(name, platforms));
  for (const assignment of set) plan.set(assignment);
  return initFromFlags(plan, rooms, force);
}
