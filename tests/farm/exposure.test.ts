import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { connect } from '@tunefarm/agent';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { apiClient, startServices } from '../support/farm.ts';
import { scratchDirectory } from '../support/processes.ts';
import { enrolScripted, okResult, specFiles } from '../support/scripted-agent.ts';

let services;
const scratch = scratchDirectory();
beforeAll(async () => {
  services = await startServices();
});
afterEach(() => services.stopFarms());
afterAll(() => services.stop().finally(scratch.remove));

/** fetch will not set Host, nor announce a body that it does not send. Every request goes to the farm's own port. */
function send(farm, path, { body, ...options } = {}) {
  return new Promise((resolve, reject) => {
    const sending = request(`${farm.url}${path}`, { agent: false, ...options }, async (response) => {
      const text = Buffer.concat(await response.toArray()).toString();
      resolve({ status: response.statusCode, headers: response.headers, text });
      sending.destroy();
    }).on('error', reject);
    if (options.headers?.['content-length']) sending.flushHeaders();
    else sending.end(body);
  });
}
const json = { 'content-type': 'application/json' };

test('a foreign Host is refused with the flag that admits it', async () => {
  const farm = await services.startFarm({ allowedHosts: ['Lab.test'] });
  const as = (host) => send(farm, '/health', { headers: { host } });
  for (const host of ['localhost:1', '127.0.0.1', '[::1]:7411', 'lab.test:7411', 'LAB.test.']) {
    expect([host, (await as(host)).status]).toEqual([host, 200]);
  }
  for (const host of [
    'other.test',
    'lab.test.other.test',
    '127.0.0.1.other.test',
    '192.0.2.1',
    'a@localhost',
  ]) {
    expect([host, (await as(host)).status]).toEqual([host, 403]);
  }
  expect((await as('other.test')).text).toContain('--allow-host other.test');
  const forwarded = await send(farm, '/health', {
    headers: { host: 'other.test', 'x-forwarded-host': 'lab.test' },
  });
  expect(forwarded.status).toBe(403);
});

test('a large body is refused before it is read, and a stranger’s before its size matters', async () => {
  const farm = await services.startFarm();
  const post = (path, bytes, more) =>
    send(farm, path, { method: 'POST', headers: { ...json, 'content-length': bytes, ...more } });
  const admin = { authorization: `Bearer ${farm.adminToken}` };
  expect(await post('/trpc/sweeps.create', 17 << 20, admin)).toMatchObject({
    status: 413,
    text: expect.stringContaining('limit of 16777216 bytes'),
  });
  expect((await post('/trpc/sweeps.create', 1 << 20)).status).toBe(401);
  expect((await post('/auth/sign-in', 5000)).status).toBe(413);
});

test.each([
  [false, 429],
  [true, 401],
])(
  'sign-in is limited for each address; with trustProxy %s, a forwarded one gets %i',
  async (trustProxy, status) => {
    const farm = await services.startFarm({ trustProxy });
    const attempt = (from) =>
      send(farm, '/auth/sign-in', {
        method: 'POST',
        headers: { ...json, 'x-forwarded-for': from },
        body: '{"token":"tf_0"}',
      });
    for (let count = 0; count < 20; count++) expect((await attempt('192.0.2.1')).status).toBe(401);
    // A client may put any address ahead of the one that the proxy adds.
    expect(await attempt('192.0.2.9, 192.0.2.1')).toMatchObject({
      status: 429,
      text: expect.stringContaining('Too many attempts'),
    });
    expect((await attempt('192.0.2.2')).status).toBe(status);
    expect(await farm.api.devices.list.query()).toEqual([]);
  },
);

test('the log is JSON, tells what happened, and holds no token', async () => {
  const lines = [];
  const farm = await services.startFarm({ logLevel: 'debug', logTo: { write: (line) => lines.push(line) } });
  const agent = await enrolScripted(farm);
  // A slip that puts a token where a name belongs.
  const careless = await farm.api.tokens.create.mutate({ name: `mine: ${agent.token}`, role: 'member' });
  const { id } = await apiClient(farm.url, careless.secret).sweeps.create.mutate({
    kernel: await farm.upload(specFiles({ V: [1, 2] })),
  });
  await agent.serve(id, () => okResult(1));
  await send(farm, `/${careless.secret}?token=${careless.secret}`);
  await send(farm, '/auth/sign-in', {
    method: 'POST',
    headers: json,
    body: JSON.stringify({ token: agent.token }),
  });
  const events = lines.map((line) => JSON.parse(line));
  expect(events).toContainEqual(
    expect.objectContaining({ level: 'info', msg: 'sweep ended', sweepId: id, state: 'done' }),
  );
  expect(events).toContainEqual(expect.objectContaining({ msg: 'sweep created', createdBy: 'mine: tf_***' }));
  expect(events).toContainEqual(expect.objectContaining({ route: '/trpc/agent.report', status: 200 }));
  for (const secret of [agent.token, agent.secret, careless.secret, farm.adminToken]) {
    expect(lines.join('')).not.toContain(secret.slice(3));
  }
});

test('with a certificate it serves HTTPS, to those who trust it', async () => {
  const [cert, key] = ['cert.pem', 'key.pem'].map((name) => join(scratch.path, name));
  const subject = ['-subj', '/CN=farm', '-addext', 'subjectAltName=DNS:localhost,DNS:lab.test'];
  const newKey = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', key];
  execFileSync('openssl', ['req', '-x509', '-days', '2', '-out', cert, ...newKey, ...subject], {
    stdio: 'pipe',
  });
  const farm = await services.startFarm({
    tls: { cert: readFileSync(cert, 'utf8'), key: readFileSync(key, 'utf8') },
  });
  expect(farm.publicUrl).toMatch(/^https:\/\/localhost:\d+$/);
  const trusting = connect(farm.publicUrl, farm.adminToken, cert);
  expect((await trusting.call((api) => api.tokens.me.query())).role).toBe('admin');
  const token = (await farm.api.tokens.signIn.mutate({})).path.split('#')[1];
  const signedIn = await trusting.request('/auth/sign-in', {
    method: 'POST',
    headers: json,
    body: JSON.stringify({ token }),
  });
  expect(signedIn.headers.get('set-cookie')).toContain('Secure');
  await expect(connect(farm.publicUrl, farm.adminToken, '').request('/health')).rejects.toThrow(
    'not trusted',
  );
  expect((await send(farm, '/health', { headers: { host: 'lab.test' } })).status).toBe(200);
});
