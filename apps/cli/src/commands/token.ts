import { hostname } from 'node:os';
import { enrolCommand, InputError, roles, type TokenRole } from '@tunefarm/plan';
import { addressForAgents } from '../farm/address-for-agents.ts';
import { type FarmOptions, type FarmSession, remoteFarm, withFarm } from '../farm/with-farm.ts';
import { note, print, printJson, printTable } from '../print/text.ts';

interface Options extends FarmOptions {
  role?: TokenRole;
  name?: string;
  json?: boolean;
}

type Action = (farm: FarmSession, options: Options, id: number) => Promise<void>;

async function findAddress(farm: FarmSession, options: Options) {
  const { loopbackOnly } = await farm.call((api) => api.devices.reach.query());
  const machine = remoteFarm(options) ? undefined : hostname();
  return addressForAgents(farm.link('').split(' ')[0]!, { loopbackOnly, machine });
}

const actions = {
  async list(farm, { json }) {
    const tokens = await farm.call((api) => api.tokens.list.query());
    if (json) return printJson(tokens);
    if (tokens.length === 0)
      return note('There are no tokens. "tunefarm token create --role agent" makes one.');
    const day = (time: string | null) => time?.slice(0, 10) ?? 'never';
    printTable(
      ['ID', 'NAME', 'ROLE', 'KIND', 'LAST USED', 'EXPIRES'],
      tokens.map(({ id, name, role, kind, lastUsedAt, expiresAt }) => [
        id,
        name,
        role,
        kind,
        day(lastUsedAt),
        day(expiresAt),
      ]),
    );
  },

  async create(farm, options) {
    const { role, name, json } = options;
    const token = await farm.call((api) => api.tokens.create.mutate({ role: role!, name: name ?? role! }));
    const address = role === 'agent' ? await findAddress(farm, options) : undefined;
    const command = address && enrolCommand(address.url, token.secret);
    if (json)
      return printJson({ id: token.id, name: token.name, role: token.role, token: token.secret, command });
    note(`Token ${token.id}, with the role ${token.role}. It is shown only now:`);
    print(token.secret);
    if (!address) return;
    note(`\nWhile the farm is up, paste this on the machine with the device:\n\n${command}`);
    if (address.advice) note(`\n${address.advice}`);
  },

  async revoke(farm, { json }, id) {
    await farm.call((api) => api.tokens.revoke.mutate({ id }));
    if (json) printJson({ id, revoked: true });
    else note(`Token ${id} is revoked.`);
  },

  async 'sign-in'(farm, { role, name, json }) {
    if (role === 'agent')
      throw new InputError('Agents do not sign in. Use "tunefarm token create --role agent".');
    const { path } = await farm.call((api) => api.tokens.signIn.mutate({ role, name: name ?? role }));
    const [url, ...remark] = farm.link(path).split(' ');
    if (json) return printJson({ url });
    note(`This link works once, within a day${remark.length > 0 ? ` ${remark.join(' ')}` : ''}:`);
    print(url!);
  },
} satisfies Record<string, Action>;

export async function run(
  action: keyof typeof actions,
  id: number | undefined,
  options: Options,
): Promise<void> {
  if (action === 'revoke' && id === undefined)
    throw new InputError('Say which token: tunefarm token revoke ID.');
  if (action === 'create' && !options.role) throw new InputError(`Give --role: ${roles.join(', ')}.`);
  await withFarm(options, { agent: false }, (farm) => actions[action](farm, options, id!));
}
