import { createRequire, Module } from 'node:module';

/**
 * The SDK imports a native encryption module whose binary is downloaded at install time. Where that did not
 * happen the import throws. Roomspan does not encrypt, so an empty module then takes its place.
 */
function standInForMissingCrypto(): void {
  const require = createRequire(createRequire(import.meta.url).resolve('@vector-im/matrix-bot-sdk'));
  const path = require.resolve('@matrix-org/matrix-sdk-crypto-nodejs');
  try {
    require(path);
  } catch {
    require.cache[path] = Object.assign(new Module(path), { filename: path, loaded: true });
  }
}

standInForMissingCrypto();

// Their dependencies use deprecated parts of Node as they load, which the operator can do nothing about.
const { noDeprecation } = process;
Reflect.set(process, 'noDeprecation', true);
export const sdk = await import('@vector-im/matrix-bot-sdk');
export const bridge = await import('matrix-appservice-bridge');
Reflect.set(process, 'noDeprecation', noDeprecation);

// Every failure reaches Roomspan's own log. The SDK's would add addresses and bodies.
const silent = () => {};
sdk.LogService.setLogger({ trace: silent, debug: silent, info: silent, warn: silent, error: silent });
