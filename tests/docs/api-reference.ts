// docs/api.md, from the router and the HTTP server. Roles are found by asking, so they are those that hold.
import { appRouter } from '../../apps/coordinator/src/api/router.ts';
import { createServer } from '../../apps/coordinator/src/http/server.ts';
import { procedurePurposes, routePurposes } from './api-purposes.ts';
import { code, generatedNote, paragraphs, table } from './markdown.ts';

const introduction = `The CLI, the dashboard and the agents all use this API. Send \`Authorization: Bearer TOKEN\`, with a token from
\`tunefarm token create\`. The tables give the least [role](operating.md#tokens) that is admitted.

Procedures are [tRPC](https://trpc.io) under \`/trpc\`. POST the input as JSON; a query may also be a GET with \`?input=\`.
The answer is \`{ "result": { "data": … } }\`, or \`{ "error": { "message": … } }\` with a status of 400 or more. In a
checkout, the type \`AppRouter\` of \`@tunefarm/coordinator\` describes the inputs and the answers in full.

\`\`\`sh run
api() { curl -fsS -H "Authorization: Bearer $TUNEFARM_TOKEN" --json "$2" "$TUNEFARM_URL/trpc/$1"; }
api sweeps.create '{ "kernel": "gemm", "budget": { "trials": 2 } }'
api sweeps.summaries '{ "limit": 1 }'
\`\`\`

To tune a spec, PUT each of its files, and give \`{ "entry": "saxpy.yaml", "files": { "saxpy.yaml": HASH, "saxpy.cl": HASH } }\`
as the kernel. In the inputs below, \`?\` marks a field that may be left out.

Creating a sweep or a network answers once its [spaces are built](performance.md#starting-startup), which can take minutes.
With the header \`Prefer: processing\`, the farm sends \`102 Processing\` every four minutes until then.`;

const roles = ['viewer', 'member', 'agent', 'admin'] as const;

async function leastRole(admits: (role: string) => Promise<boolean>): Promise<string> {
  const answers = await Promise.all(roles.map(admits));
  return answers.every(Boolean) ? 'any' : roles[answers.indexOf(true)]!;
}

/** With no farm behind it, a call that is admitted fails in some other way, and changes nothing. */
const admitsToProcedure = (path: string) => (role: string) =>
  appRouter
    .createCaller({ token: { role } })
    [path]()
    .then(
      () => true,
      (error) => error.code !== 'FORBIDDEN',
    );

/** A JSON schema, written short. Objects show their fields down to `depth`. */
function typeOf(schema, depth: number): string {
  const choices = schema.anyOf ?? schema.oneOf;
  if (choices) return [...new Set(choices.map((each) => typeOf(each, depth)))].join(' | ');
  if (schema.enum || 'const' in schema) return (schema.enum ?? [schema.const]).map(literal).join(' | ');
  if (schema.type === 'array') return `[${typeOf(schema.items ?? {}, depth)}]`;
  if (!schema.properties || depth === 0) return [schema.type ?? 'any'].flat().join(' | ');
  return `{ ${fieldsOf(schema, depth - 1).join(', ')} }`;
}

const literal = (value: unknown) => JSON.stringify(value);

function fieldsOf({ properties = {}, required = [] }, depth: number): string[] {
  return Object.entries(properties).map(([name, schema]) => {
    const byDefault = typeof (schema.default ?? {}) === 'object' ? '' : ` = ${literal(schema.default)}`;
    return `${name}${required.includes(name) ? '' : '?'}: ${typeOf(schema, depth)}${byDefault}`;
  });
}

async function procedureRow(path: string): Promise<string[]> {
  const { type, inputs } = appRouter._def.procedures[path]._def;
  const schemas = inputs.map((input) => input.toJSONSchema({ io: 'input', unrepresentable: 'any' }));
  // What agents send is long, and only they need it.
  const fields = schemas.flatMap((schema) => fieldsOf(schema, path.startsWith('agent.') ? 0 : 1));
  const role = await leastRole(admitsToProcedure(path));
  return [code(path), type, role, fields.map(code).join('<br>'), procedurePurposes[path]!];
}

export async function servedNames(): Promise<{ procedures: string[]; routes: string[] }> {
  const { app, routes } = await createServer({}, { host: '127.0.0.1', port: 0 }, {});
  await app.close();
  return {
    procedures: Object.keys(appRouter._def.procedures),
    routes: routes.filter((route) => !/^HEAD | \/trpc\//.test(route)),
  };
}

export async function apiReference(farm): Promise<string> {
  const tokens = {};
  for (const role of roles)
    tokens[role] = (await farm.admin.call((api) => api.tokens.create.mutate({ name: role, role }))).secret;

  async function routeRow([route, purpose]: [string, string]): Promise<string[]> {
    const [method, path] = route.split(' ');
    async function statusFor(role?: string): Promise<number> {
      const headers = role ? { authorization: `Bearer ${tokens[role]}` } : {};
      const response = await fetch(`${farm.url}${path}`, { method, headers });
      await response.body?.cancel();
      return response.status;
    }
    // Signing in answers 401 to all who bring no secret in the body, and looks at no header.
    const isOpen = (await statusFor()) === (await statusFor('admin'));
    const role = isOpen ? 'none' : await leastRole(async (each) => (await statusFor(each)) !== 403);
    return [code(route), role, purpose];
  }

  const paths = Object.keys(procedurePurposes);
  const subjects = [...new Set(paths.map((path) => path.split('.')[0]))];
  const sections = subjects.map(async (subject) => {
    const rows = await Promise.all(paths.filter((path) => path.startsWith(`${subject}.`)).map(procedureRow));
    return paragraphs(`## ${subject}`, table(['Procedure', 'Kind', 'Role', 'Input', 'Purpose'], rows));
  });
  return `${paragraphs(
    '# API reference',
    generatedNote,
    introduction,
    '## HTTP routes',
    table(['Route', 'Role', 'Purpose'], await Promise.all(Object.entries(routePurposes).map(routeRow))),
    ...(await Promise.all(sections)),
  )}\n`;
}
