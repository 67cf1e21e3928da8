import { readFileSync } from 'node:fs';
import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';

export interface Exchange {
  method: string;
  path: string;
  query: Record<string, unknown>;
  request: unknown;
  status: number;
  response: unknown;
}

const pointer = (...keys: string[]) =>
  `#/${keys.map((key) => encodeURIComponent(key.replaceAll('/', '~1'))).join('/')}`;

function loadValidator(file: string) {
  const spec = JSON.parse(readFileSync(file, 'utf8'));
  const options = { strict: false, logger: false as const, inlineRefs: false, validateSchema: false };
  const [exact, coercing] = [false, true].map((coerceTypes) => {
    const ajv = new Ajv2020({ ...options, coerceTypes });
    addFormats(ajv);
    return ajv.addSchema(spec, 'discord');
  });
  // A literal segment wins over a parameter.
  const templates = Object.keys(spec.paths).sort((a, b) => a.split('{').length - b.split('{').length);
  const check = (what: string, at: string, value: unknown, ajv = exact) => {
    const validate = ajv.getSchema(`discord${at}`);
    if (!validate) return [`${what} is not described`];
    return validate(value) ? [] : [`${what}: ${ajv.errorsText(validate.errors)}`];
  };

  return ({ method, path, query, request, status, response }: Exchange): string[] => {
    const template = templates.find((candidate) =>
      new RegExp(`^${candidate.replace(/\{\w+\}/g, '[^/]+')}$`).test(path),
    );
    const verb = method.toLowerCase();
    const operation = template && spec.paths[template][verb];
    if (!template || !operation) return [`${method} ${path} is not described`];
    const at = pointer('paths', template, verb);
    const json = 'content/application~1json/schema';
    const faults = Object.entries(query).flatMap(([name, value]) => {
      const index = operation.parameters?.findIndex((parameter: any) => parameter.name === name);
      return check(`query ${name}`, `${at}/parameters/${index}/schema`, value, coercing);
    });
    if (request !== undefined) faults.push(...check('request', `${at}/requestBody/${json}`, request));
    const key = status in operation.responses ? String(status) : `${String(status)[0]}XX`;
    const described = operation.responses[key];
    if (!described) faults.push(`status ${status} is not described`);
    else if (response !== undefined) {
      // The description has numbers for the codes inside `errors`, where Discord's reference shows words.
      const body = status >= 400 ? { ...(response as object), errors: undefined } : response;
      faults.push(
        ...check('response', `${described.$ref ?? `${at}/responses/${key}`}/${json}`, JSON.parse(JSON.stringify(body))),
      );
    }
    return faults.map((fault) => `${method} ${template}: ${fault}`);
  };
}

const file = process.env.DISCORD_OPENAPI;

/** Gives an exchange's departures from Discord's OpenAPI description, where DISCORD_OPENAPI names that file. */
export const departuresOf = file ? loadValidator(file) : undefined;
