import {
  type Document,
  type ErrorCode,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  visit,
  type YAMLError,
} from 'yaml';
import { nearest } from '../base/suggest.js';
import { withoutNulls } from '../protocol/json.js';
import { ConfigError, type Problem } from './problems.js';

export type Path = readonly PropertyKey[];

/** A config file's values, all of them text, and where each stands. */
export interface Source {
  data: unknown;
  lineOf(path: Path): number;
}

// Braces end a plain value inside `[…]` and `{…}`, so those of a variable are hidden from the YAML parser.
const [OPEN, CLOSE] = ['\ue000', '\ue001'];
const VARIABLE = /\$\{([^{}\n]*)\}/g;
const HIDDEN_VARIABLE = new RegExp(`(\\$?)\\$${OPEN}([^${CLOSE}]*)${CLOSE}`, 'g');

const NEEDS_QUOTES = 'a value that starts with a sign such as ! @ * % or & must be in quotes';
// The parser's own messages for these can repeat the value, which may be a secret.
const SYNTAX_CAUSES: Partial<Record<ErrorCode, string>> = {
  TAB_AS_INDENT: 'a tab is used for indentation; YAML needs spaces',
  DUPLICATE_KEY: 'this key appears twice in its section',
  MULTIPLE_DOCS: 'a second YAML document starts here; remove the --- line',
  TAG_RESOLVE_FAILED: NEEDS_QUOTES,
  BAD_SCALAR_START: NEEDS_QUOTES,
  BAD_ALIAS: NEEDS_QUOTES,
  BAD_DQ_ESCAPE: 'a backslash in double quotes starts an escape; use single quotes',
  BLOCK_AS_IMPLICIT_KEY: 'a key stands inside a value; check the indentation here and on the next line',
  MULTILINE_IMPLICIT_KEY: 'expected "key: value", with a space after the colon',
  UNEXPECTED_TOKEN: 'unexpected text; check the quotes, brackets and indentation',
};

function syntaxProblem(file: string, text: string, line: number, error: YAMLError): Problem {
  const lines = text.split('\n');
  const written = lines[line - 1]?.trim() ?? '';
  if (written.startsWith('```')) return { file, line, cause: 'a Markdown code fence was copied along; remove it' };
  if (written.startsWith('//')) return { file, line, cause: 'a comment starts with #, not //' };
  // A tab upsets the parser in many ways, often on the line before it.
  const tabbed = [line, line + 1].find((number) => /^ *\t\s*[^\s#]/.test(lines[number - 1] ?? ''));
  const code = tabbed && !/^\s*[{[]/.test(text) ? 'TAB_AS_INDENT' : error.code;
  return {
    file,
    line: code === 'TAB_AS_INDENT' ? (tabbed ?? line) : line,
    cause: SYNTAX_CAUSES[code] ?? error.message,
  };
}

function offsetOf(document: Document, path: Path): number {
  let node: unknown = document.contents;
  let offset = document.contents?.range?.[0] ?? 0;
  for (const key of path) {
    if (isAlias(node)) node = node.resolve(document);
    const pair = isMap(node) ? node.items.find((item) => isScalar(item.key) && item.key.value === key) : undefined;
    const marker = pair ? pair.key : isSeq(node) ? node.items[Number(key)] : undefined;
    if (!isNode(marker)) break;
    offset = marker.range?.[0] ?? offset;
    node = pair ? pair.value : marker;
  }
  return offset;
}

function variableFault(name: string, variables: ReadonlyMap<string, string>, text: string): string {
  if (!/^[A-Za-z_]\w*$/.test(name)) return `a variable is written \${NAME}, with letters, digits and _ only`;
  // One that the file uses elsewhere, as MATRIX_AS_TOKEN beside MATRIX_HS_TOKEN, is no misspelling.
  const unused = [...variables.keys()].filter((other) => !text.includes(`{${other}}`));
  const guess = nearest(name, unused);
  return `the variable ${name} is not set, in the environment or in .env${guess ? `; did you mean "${guess}"?` : ''}`;
}

/** Parses YAML or JSON, then fills in variables. A variable's value is never read as YAML. */
export function parseSource(file: string, text: string, variables: ReadonlyMap<string, string>): Source {
  const lineCounter = new LineCounter();
  const lineAt = (offset = 0) => Math.max(1, lineCounter.linePos(offset).line);
  const prepared = text
    .replace(VARIABLE, (_, name: string) => `$${OPEN}${name}${CLOSE}`)
    // Text copied from a web page has these for spaces.
    .replaceAll('\u00a0', ' ');
  const options = { schema: 'failsafe', customTags: ['null' as const], merge: true, prettyErrors: false };
  const document = parseDocument(prepared, { ...options, lineCounter, logLevel: 'error' });
  // Later errors mostly follow from the first.
  const [error] = [...document.errors, ...document.warnings];
  if (error) throw new ConfigError([syntaxProblem(file, text, lineAt(error.pos[0]), error)]);

  const problems: Problem[] = [];
  visit(document, {
    Alias(_key, alias) {
      if (!alias.resolve(document)) problems.push({ file, line: lineAt(alias.range?.[0]), cause: NEEDS_QUOTES });
    },
    Scalar(_key, scalar) {
      if (typeof scalar.value !== 'string') return;
      scalar.value = scalar.value.replace(HIDDEN_VARIABLE, (_, escaped: string, name: string) => {
        const value = escaped ? `\${${name}}` : variables.get(name);
        if (value !== undefined) return value;
        problems.push({ file, line: lineAt(scalar.range?.[0]), cause: variableFault(name, variables, text) });
        return '';
      });
    },
  });
  if (problems.length > 0) throw new ConfigError(problems);
  try {
    // A key without a value takes its default.
    return { data: withoutNulls(document.toJS()), lineOf: (path) => lineAt(offsetOf(document, path)) };
  } catch {
    throw new ConfigError([{ file, line: 1, cause: 'its anchors and aliases cannot be expanded' }]);
  }
}
