import { roles } from '@tunefarm/plan';
import type { ZodType, z } from 'zod';
import { appRouter } from '../../../apps/coordinator/src/api/router.ts';
import type { TestFarm } from '../../support/farm.ts';
import { leaves, named, type Outline } from './outline.ts';

type Schema = z.core.JSONSchema.JSONSchema;
type Procedure = { _def: { type: string; inputs: ZodType[] } };

/** One of several objects is known by its constant, or else by its first field. */
function labelOf({ properties = {} }: Schema): string {
  const fields = Object.entries(properties as Record<string, Schema>);
  const tag = fields.find(([, field]) => field.const !== undefined);
  return tag ? `${tag[0]} ${tag[1].const}` : `with ${fields[0]?.[0]}`;
}

function outlineOf(schema: Schema): Outline {
  const choices = schema.anyOf ?? schema.oneOf;
  if (choices) {
    const outlines = choices.map((choice) =>
      choice.properties ? { [labelOf(choice)]: outlineOf(choice) } : outlineOf(choice),
    );
    return Object.assign({}, ...outlines);
  }
  const values = schema.enum ?? (schema.const === undefined ? undefined : [schema.const]);
  if (values) return leaves(values.map((value) => `= ${value}`));
  if (schema.properties) {
    return Object.fromEntries(
      Object.entries(schema.properties).map(([name, field]) => [
        named(name, schema.required?.includes(name)),
        outlineOf(field as Schema),
      ]),
    );
  }
  const each = schema.items ?? schema.additionalProperties;
  return Object.fromEntries(
    [schema.type ?? 'any']
      .flat()
      .map((type) => [type, typeof each === 'object' ? outlineOf(each as Schema) : {}]),
  );
}

function inputOf(inputs: ZodType[]): Outline {
  if (inputs.length === 0) return {};
  const isRequired = inputs.some((input) => !input.safeParse(undefined).success);
  const parts = inputs.map((input) => outlineOf(input.toJSONSchema({ io: 'input', unrepresentable: 'any' })));
  return { [named('input', isRequired)]: Object.assign({}, ...parts) };
}

/** Who is admitted is found by asking, with an empty request, so the farm must be one to throw away. */
export async function apiOutlines(farm: TestFarm): Promise<Record<'trpc' | 'http', Outline>> {
  const callers = new Map<string, Record<string, string>>([['anyone', {}]]);
  for (const role of roles) {
    const { secret } = await farm.api.tokens.create.mutate({ name: role, role });
    callers.set(role, { authorization: `Bearer ${secret}` });
  }
  async function admitted(method: string, path: string): Promise<Outline> {
    const answers = [...callers].map(async ([name, headers]) => {
      const body = method === 'POST' ? new Blob(['{}'], { type: 'application/json' }) : undefined;
      const response = await fetch(farm.url + path, { method, headers, body });
      await response.arrayBuffer();
      return [401, 403].includes(response.status) ? [] : [name];
    });
    return leaves((await Promise.all(answers)).flat());
  }

  const trpc: Outline = {};
  const procedures = appRouter._def.procedures as unknown as Record<string, Procedure>;
  for (const [path, { _def: definition }] of Object.entries(procedures)) {
    const who = await admitted('POST', `/trpc/${path}`);
    trpc[path] = { [definition.type]: {}, roles: who, ...inputOf(definition.inputs) };
  }
  const http: Outline = {};
  for (const route of farm.routes.filter((each) => !/^HEAD | \/trpc\//.test(each))) {
    const [method, path] = route.split(' ') as [string, string];
    http[route.replace(/:\w+/g, '*')] = await admitted(method, path.replace(/:\w+/g, '1'));
  }
  return { trpc, http };
}
