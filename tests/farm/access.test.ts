import { protocolVersion } from '@tunefarm/plan';
import { hashBytes } from '@tunefarm/plan/hash';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { appRouter } from '../../apps/coordinator/src/api/router.ts';
import { apiClient, query, startServices } from '../support/farm.ts';
import { enrolScripted, okResult, specFiles } from '../support/scripted-agent.ts';

let services;
let farm;
const tokens = {};
beforeAll(async () => {
  services = await startServices();
  farm = await services.startFarm();
  for (const role of ['admin', 'member', 'viewer', 'agent']) {
    tokens[role] = (await farm.api.tokens.create.mutate({ name: role, role })).secret;
  }
});
afterAll(() => services.stop());

function post(path, headers = {}, body = {}) {
  const init = {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify(body),
  };
  return fetch(`${farm.url}${path}`, init);
}
const bearer = (token) => ({ authorization: `Bearer ${token}` });

function rolesFor(path, type) {
  if (path === 'tokens.me') return ['admin', 'member', 'viewer', 'agent'];
  if (path.startsWith('tokens.') || /^sweeps.(delete|prune)$/.test(path)) return ['admin'];
  if (path.startsWith('agent.')) return ['admin', 'agent'];
  return type === 'query' ? ['admin', 'member', 'viewer'] : ['admin', 'member'];
}

test('every procedure refuses a missing token, and every role that it is not for', async () => {
  const procedures = Object.entries(appRouter._def.procedures);
  expect(procedures.length).toBeGreaterThan(15);
  for (const [path, procedure] of procedures) {
    expect([path, (await post(`/trpc/${path}`)).status]).toEqual([path, 401]);
    const admitted = [];
    for (const [role, token] of Object.entries(tokens)) {
      const { status } = await post(`/trpc/${path}`, bearer(token));
      expect(status, path).toBeLessThan(500);
      if (status !== 403) admitted.push(role);
    }
    // A query may be stricter than the rule, never looser.
    expect(rolesFor(path, procedure._def.type), path).toEqual(expect.arrayContaining(admitted));
    expect(admitted, path).toContain('admin');
  }
});

const everyone = ['admin', 'member', 'viewer', 'agent'];
const readers = ['admin', 'member', 'viewer'];
const routeRoles = {
  'GET /health': null,
  'GET /auth/sign-in': null,
  'POST /auth/sign-in': null,
  'POST /auth/sign-out': everyone,
  'GET /metrics': readers,
  'GET /backup': ['admin'],
  'PUT /files/:hash': ['admin', 'member'],
  'GET /files/:hash': everyone,
  'GET /export/bundles/:what': readers,
  'GET /export/sweeps/:what': readers,
  'GET /agent/install': everyone,
  'GET /agent/package/:platform': everyone,
};

test('every route but health and sign-in refuses a missing token, and admits just its roles', async () => {
  const walked = new Set();
  for (const route of farm.routes) {
    const [method, path] = route.split(' ');
    const name = route.replace(/^HEAD/, 'GET');
    const roles = path.startsWith('/trpc/') ? everyone : routeRoles[name];
    expect(roles, `${route} must be listed here`).not.toBeUndefined();
    walked.add(name);
    if (roles === null || method === 'TRACE') continue;
    const statusFor = async (headers) => {
      const response = await fetch(`${farm.url}${path.replace(/:\w+/, '1')}`, { method, headers });
      await response.arrayBuffer();
      return response.status;
    };
    expect([route, await statusFor({}), await statusFor(bearer('tf_0'))]).toEqual([route, 401, 401]);
    for (const [role, token] of Object.entries(tokens)) {
      const status = await statusFor(bearer(token));
      expect([route, role, status !== 403, status < 500]).toEqual([route, role, roles.includes(role), true]);
    }
  }
  expect([...walked]).toEqual(expect.arrayContaining(Object.keys(routeRoles)));
});

test('files need a token, a member to write, and the hash of their content', async () => {
  const url = `${farm.url}/files/${hashBytes('text')}`;
  const put = (token, body) =>
    fetch(url, {
      method: 'PUT',
      body,
      headers: { ...bearer(token), 'content-type': 'application/octet-stream' },
    });
  expect((await fetch(url)).status).toBe(401);
  expect((await put(tokens.viewer, 'text')).status).toBe(403);
  expect((await put(tokens.agent, 'text')).status).toBe(403);
  expect((await put(tokens.member, 'other')).status).toBe(400);
  expect((await fetch(url, { headers: bearer(tokens.agent) })).status).toBe(404);
  expect((await put(tokens.member, 'text')).status).toBe(204);
  expect(await (await fetch(url, { headers: bearer(tokens.agent) })).text()).toBe('text');
});

test.each([0, 9 << 20])('a file of %i bytes comes back whole', async (length) => {
  const bytes = Uint8Array.from({ length }, (_, index) => index % 251);
  await farm.upload({ data: bytes });
  const response = await fetch(`${farm.url}/files/${hashBytes(bytes)}`, { headers: bearer(tokens.viewer) });
  expect(hashBytes(new Uint8Array(await response.arrayBuffer()))).toBe(hashBytes(bytes));
});

test('health needs no token', async () => {
  expect(await (await fetch(`${farm.url}/health`)).json()).toEqual({ ok: true });
});

test('secrets are stored hashed, and a revoked one fails at once', async () => {
  const { id, secret } = await farm.api.tokens.create.mutate({ name: 'short-lived', role: 'viewer' });
  expect(JSON.stringify(await query(farm.databaseUrl, 'SELECT * FROM "Token"'))).not.toContain(
    secret.slice(3),
  );
  expect(JSON.stringify(await farm.api.tokens.list.query())).not.toContain(hashBytes(secret));
  await apiClient(farm.url, secret).devices.list.query();
  await farm.api.tokens.revoke.mutate({ id });
  await expect(apiClient(farm.url, secret).devices.list.query()).rejects.toThrow('revoked');
});

test('a sign-in link works once, and its session not from another origin', async () => {
  const token = (await farm.api.tokens.signIn.mutate({ role: 'member' })).path.split('#')[1];
  expect((await post('/trpc/tokens.me', bearer(token))).status).toBe(401);
  const [setCookie] = (await post('/auth/sign-in', {}, { token })).headers.getSetCookie();
  expect(setCookie).toMatch(/HttpOnly/);
  expect((await post('/auth/sign-in', {}, { token })).status).toBe(401);

  const cookie = setCookie.split(';')[0];
  expect((await (await post('/trpc/tokens.me', { cookie, origin: farm.url })).json()).result.data.role).toBe(
    'member',
  );
  expect((await post('/trpc/tokens.me', { cookie, origin: 'http://other.test' })).status).toBe(403);
  await post('/auth/sign-out', { cookie });
  expect((await post('/trpc/tokens.me', { cookie })).status).toBe(401);
});

test('an agent can touch only its own devices and leases', async () => {
  const [owner, stranger] = [await enrolScripted(farm), await enrolScripted(farm)];
  await farm.api.sweeps.create.mutate({ kernel: await farm.upload(specFiles({ V: 'range(50)' })) });
  const { id: leaseId, variants } = await owner.lease();
  const report = { leaseId, trials: [{ trialId: variants[0].trialId, result: okResult(1) }] };
  await expect(stranger.api.lease.mutate({ deviceId: owner.deviceId })).rejects.toThrow('another token');
  await expect(stranger.api.report.mutate(report)).rejects.toThrow('another token');
  await expect(stranger.api.finish.mutate({ leaseId, end: { kind: 'returned' } })).rejects.toThrow(
    'another token',
  );
  await expect(
    stranger.api.report.mutate({ ...report, leaseId: (await stranger.lease()).id }),
  ).rejects.toThrow('not part of lease');
});

test('revoking an agent takes its lease back at once, and blames no variant', async () => {
  const info = { name: 'lost phone' };
  const [gone, twin] = [await enrolScripted(farm, { info }), await enrolScripted(farm, { info })];
  const kernel = await farm.upload(specFiles({ V: 'range(50)' }));
  await farm.api.sweeps.create.mutate({ kernel, selector: { model: info.name } });
  const lease = await gone.lease();
  await farm.api.tokens.revoke.mutate({ id: (await apiClient(farm.url, gone.token).tokens.me.query()).id });
  await expect(gone.work(lease, () => okResult(1))).rejects.toThrow('revoked');
  expect((await twin.lease()).variants).toEqual(lease.variants);
  expect((await farm.api.devices.list.query()).find(({ id }) => id === gone.deviceId).status).toBe('offline');
});

test('an agent of another protocol is told which side to update', async () => {
  const enrol = apiClient(farm.url, tokens.agent).agent.enrol.mutate({ protocol: protocolVersion - 1 });
  await expect(enrol).rejects.toThrow('Update the agent');
  const running = await enrolScripted(farm);
  const asking = running.api.lease.mutate({ protocol: protocolVersion + 1, deviceId: running.deviceId });
  await expect(asking).rejects.toThrow('Update the coordinator');
});
