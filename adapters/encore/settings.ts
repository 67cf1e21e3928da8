import type { z } from 'zod';
import { section, setting } from '../../src/adapter/index.js';

export const Settings = section({
  /** Without /api/v1. */
  api_url: setting.address,
  token: setting.secret,
});
export type Settings = z.infer<typeof Settings>;
