import type { z } from 'zod';
import { ADAPTERS, FORMER_NAMES } from '../../adapters/index.js';
import type { Adapter, Rate } from '../../src/adapter/define.js';
import { Bridge } from '../../src/config/bridges.js';
import { MediaSettings } from '../../src/config/media.js';
import { RULES } from '../../src/config/rules.js';
import { AccountBasics, Log, Sections, Server, Storage } from '../../src/config/schema.js';
import { SPELLINGS, type Spelling } from '../../src/kit/schemas/settings.js';

// zod's own converter would ask for text everywhere, as the loader sees it. An editor sees numbers, flags and nulls.

/** A JSON Schema. */
export type Shape = Record<string, any>;

const VARIABLE = '\\$\\{[A-Za-z_]\\w*\\}';
const SCALAR = ['string', 'number', 'boolean'];

/** The schema, and all that it wraps on the side of the input. */
function layersOf(schema: z.ZodType): z.ZodType[] {
  const def: any = schema.def;
  const inner = def.type === 'pipe' ? (def.in.def.type === 'transform' ? def.out : def.in) : def.innerType;
  return inner ? [schema, ...layersOf(inner)] : [schema];
}

const metaOf = (schema: z.ZodType): Shape =>
  Object.assign(
    {},
    ...layersOf(schema)
      .map((layer) => layer.meta())
      .reverse(),
  );

/** A further check makes a copy of a schema, which names the original as its parent. */
const spellingOf = (schema: any): Spelling | undefined =>
  schema && (SPELLINGS.get(schema) ?? spellingOf(schema._zod.parent));

function scalarOf({ pattern, type, maximum }: Spelling): Shape {
  if (!pattern) return { type: SCALAR };
  // YAML 1.1 tools write `off` as `false`.
  const isFalseOff = type !== 'boolean' && new RegExp(`^(${pattern})$`).test('false');
  return {
    type: ['string', ...(type ? [type] : []), ...(isFalseOff ? ['boolean'] : [])],
    pattern: `^\\s*(${pattern})\\s*$|${VARIABLE}`,
    ...(maximum !== undefined && { minimum: 0, maximum }),
    ...(isFalseOff && { not: { const: true } }),
  };
}

/** A key without a value takes its default. */
const orEmpty = (shape: Shape): Shape =>
  shape.type
    ? { ...shape, type: [shape.type, 'null'].flat() }
    : { ...shape, anyOf: [...shape.anyOf, { type: 'null' }] };

function sectionOf(keys: Record<string, z.ZodType>): Shape {
  const required = Object.keys(keys).filter((key) => !keys[key].safeParse(undefined).success);
  const properties = Object.entries(keys).map(([key, schema]) => {
    if (schema === (RULES as Shape)[key]) return [key, { $ref: `#/definitions/rules/properties/${key}` }];
    return [key, required.includes(key) ? shapeOf(schema) : orEmpty(shapeOf(schema))];
  });
  return {
    type: 'object',
    properties: Object.fromEntries(properties),
    ...(required.length > 0 && { required }),
    additionalProperties: false,
  };
}

function coreOf(def: any): Shape {
  switch (def.type) {
    case 'object':
      return sectionOf(def.shape);
    case 'record':
      return { type: 'object', additionalProperties: shapeOf(def.valueType) };
    case 'array': {
      const minItems = def.checks?.find(({ _zod }: any) => _zod.def.check === 'min_length')?._zod.def.minimum;
      return { type: 'array', items: shapeOf(def.element), ...(minItems && { minItems }) };
    }
    case 'enum':
      return { anyOf: [{ enum: Object.values(def.entries) }, { type: 'string', pattern: VARIABLE }] };
    default:
      throw new Error(`the settings have a ${def.type}, which the JSON Schema does not know yet`);
  }
}

function shapeOf(schema: z.ZodType): Shape {
  const layers = layersOf(schema);
  const spelling = layers.map(spellingOf).find(Boolean) ?? {};
  if (spelling.forms)
    return { anyOf: Object.entries(spelling.forms).map(([title, form]) => ({ title, ...shapeOf(form) })) };
  const { def } = layers.at(-1) as z.ZodType;
  const meta = metaOf(schema);
  const usual = meta.default ?? layers.map((layer: any) => layer.def.defaultValue).find((value) => value !== undefined);
  const notes = { description: meta.description, default: usual };
  if (def.type === 'string') return { ...notes, ...scalarOf(spelling) };
  const core = coreOf(def);
  if (!spelling.pattern) return { ...notes, ...core };
  // Each keyword concerns only its own type, so one schema takes both forms, and an editor can name the exact fault.
  const short = spelling.pattern === '.+' ? scalarOf({}) : scalarOf(spelling);
  return { ...notes, ...core, ...short, type: [core.type, ...short.type] };
}

function rateText({ count, perMs }: Rate): string {
  return `${count}/${perMs % 60_000 === 0 ? `${perMs / 60_000}m` : perMs % 1000 === 0 ? `${perMs / 1000}s` : `${perMs}ms`}`;
}

/** The keys of an account with this adapter. The common ones are checked once, for all. */
function accountOf({ settings, platform, capabilities }: Adapter): Shape {
  const rates = Object.entries(capabilities.rate).map(([key, rate]) => [key, rateText(rate)]);
  const rate_limit = {
    description: ['How fast the account sends.', metaOf(settings).pacing].filter(Boolean).join(' '),
    default: rates.length > 0 ? Object.fromEntries(rates) : 'off',
  };
  const common = {
    ...Object.fromEntries(Object.keys(AccountBasics.shape).map((key) => [key, true])),
    platform: platform ? { default: platform } : { description: 'The platform name of the login on the other server.' },
    rate_limit,
  };
  const complete = ({ properties, required = [], ...form }: Shape) => ({
    ...form,
    properties: { ...properties, ...common },
    required: platform ? required : [...required, 'platform'],
  });
  const shape = shapeOf(settings);
  return shape.anyOf ? { anyOf: shape.anyOf.map(complete) } : complete(shape);
}

export async function configSchema(): Promise<Shape> {
  const adapters = await Promise.all([...ADAPTERS.values()].map((load) => load()));
  const namesOf = (name: string) => [
    name,
    ...[...FORMER_NAMES].flatMap(([former, now]) => (now === name ? former : [])),
  ];
  const { properties, required } = shapeOf(AccountBasics);
  const adapter = {
    description: properties.adapter.description,
    // What is not one word is taken for a variable, a package or a path, whose keys are not known here.
    anyOf: [{ enum: adapters.flatMap(({ name }) => namesOf(name)) }, { type: 'string', pattern: '[^\\w\\s]' }],
  };
  const account = {
    type: 'object',
    properties: { ...properties, adapter },
    required,
    allOf: adapters.map(({ name }) => ({
      if: { properties: { adapter: { enum: namesOf(name) } }, required },
      // biome-ignore lint/suspicious/noThenProperty: it is JSON Schema's word
      then: { $ref: `#/definitions/${name}` },
    })),
  };
  const sections: Shape = {
    server: shapeOf(Server),
    storage: shapeOf(Storage),
    media: shapeOf(MediaSettings),
    log: shapeOf(Log),
    accounts: { type: 'object', additionalProperties: account },
    bridges: { type: 'object', additionalProperties: shapeOf(Bridge) },
  };
  const rules = Object.entries(RULES).map(([key, rule]) => [key, orEmpty(shapeOf(rule))]);
  const top = Object.entries(Sections.shape).map(([key, { description }]) => [
    key,
    orEmpty({ ...sections[key], description }),
  ]);
  const schema = {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'Roomspan config',
    $comment: 'Generated from the code.',
    type: 'object',
    properties: Object.fromEntries(top),
    additionalProperties: false,
    definitions: {
      rules: { type: 'object', properties: Object.fromEntries(rules) },
      ...Object.fromEntries(adapters.map((adapter) => [adapter.name, accountOf(adapter)])),
    },
  };
  return JSON.parse(JSON.stringify(schema));
}
