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

export const sdk = await import('@vector-im/matrix-bot-sdk');
export const bridge = await import('matrix-appservice-bridge');

// Every failure reaches Roomspan's own log. The SDK's would add addresses and bodies.
const silent = () => {};
sdk.LogService.setLogger({ trace: silent, debug: silent, info: silent, warn: silent, error: silent });
