import { findProgram } from '../live/programs.js';
import { startSynapse } from '../live/synapse.js';

export default async function setup({ provide }: any) {
  provide('ngircd', findProgram('NGIRCD', ['ngircd'], ['ngircd']));
  const { stop, url, relayPort } = await startSynapse();
  provide('synapse', { url, relayPort });
  return stop;
}
