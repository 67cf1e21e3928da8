// Apart from the rest of the kit, so that only a relay with an adapter that reads HTML loads the parser.

export { fromHtml, type TagReader } from '../../../markup/html-in.js';
