import { findProgram } from './programs.js';
import { installPython } from './python.js';
import { installSynapse } from './synapse.js';

const SATORI_PACKAGES = ['satori-python==1.3.11', 'nonebot2[aiohttp]==2.5.0', 'nonebot-adapter-satori==1.3.0'];

export default function setup({ provide }: any) {
  provide(
    'chromium',
    findProgram('CHROMIUM', ['chromium', 'chromium-browser', 'google-chrome'], ['chromium', 'fonts-dejavu-core']),
  );
  provide('ngircd', findProgram('NGIRCD', ['ngircd'], ['ngircd']));
  provide('prosody', findProgram('PROSODY', ['prosody'], ['prosody', 'prosody-modules']));
  provide('openssl', findProgram('OPENSSL', ['openssl'], ['openssl']));
  provide('satoriPython', installPython('satori', SATORI_PACKAGES));
  installSynapse();
}
