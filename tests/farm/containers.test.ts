// No container is run. The files are checked as text, and their command lines run against real servers.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DockerfileParser } from 'dockerfile-ast';
import { validate } from 'dockerfile-utils';
import { afterAll, expect, test } from 'vitest';
import { parse } from 'yaml';
import { root } from '../../scripts/workspace.mjs';
import { query, startServices } from '../support/farm.ts';
import { freePort, scratchDirectory, startProcess } from '../support/processes.ts';

const [dockerfile, composeText] = ['Dockerfile', 'docker-compose.yml'].map((name) =>
  readFileSync(join(root, name), 'utf8'),
);
const passwords = { POSTGRES_PASSWORD: 'first0secret', REDIS_PASSWORD: 'second0secret' };

/** As Compose fills in ${NAME}, ${NAME:-default} and ${NAME:?message}. */
function composeWith(variables) {
  const filled = composeText.replace(/\$\{(\w+)(?::([-?])([^}]*))?\}/g, (_whole, name, kind, text = '') => {
    if (!variables[name] && kind === '?') throw new Error(`${name}: ${text}`);
    return variables[name] ?? text;
  });
  return parse(filled);
}

const instruction = (keyword) =>
  DockerfileParser.parse(dockerfile)
    .getInstructions()
    .findLast((each) => each.getKeyword() === keyword);
const commandOf = (keyword) => JSON.parse(/\[.*\]/s.exec(instruction(keyword).getArgumentsContent())[0]);

const cleanUps = [];
afterAll(async () => {
  for (const cleanUp of cleanUps.reverse()) await cleanUp();
});

test('the Dockerfile is valid, and runs as an ordinary user with its data in a volume', () => {
  expect(validate(dockerfile)).toEqual([]);
  expect(instruction('USER').getArgumentsContent()).toBe('node');
  expect(instruction('ENV').getArgumentsContent()).toContain(
    `TUNEFARM_DATA=${instruction('VOLUME').getArgumentsContent()}`,
  );
});

test.each(Object.keys(passwords))('there is no default for %s', (name) => {
  expect(() => composeWith({ ...passwords, [name]: undefined })).toThrow(`${name}: set it in .env`);
});

test('services wait for healthy ones, keep their data in volumes, and publish one port on loopback', () => {
  const { services, volumes } = composeWith(passwords);
  const waitedFor = Object.entries(services.coordinator.depends_on);
  expect(
    waitedFor.map(([name, { condition }]) => [name, condition, Boolean(services[name].healthcheck)]),
  ).toEqual([
    ['postgres', 'service_healthy', true],
    ['redis', 'service_healthy', true],
  ]);
  const mounted = Object.values(services).flatMap((service) => service.volumes ?? []);
  expect(mounted.map((mount) => mount.split(':')[0])).toEqual(Object.keys(volumes));
  expect(Object.values(services).flatMap((service) => service.ports ?? [])).toEqual(['127.0.0.1:7411:7411']);
});

test('their command lines and health checks work against real Redis and Postgres', async () => {
  const { postgres, redis, coordinator } = composeWith(passwords).services;
  const [redisPort, port] = [await freePort(), await freePort()];
  const scratch = scratchDirectory();
  const services = await startServices();
  cleanUps.push(scratch.remove, services.stop);
  const passes = ([command, ...args], env) =>
    spawnSync(command, args, { env: { ...process.env, ...env } }).status === 0;

  // What the image does with these two variables.
  const serverUrl = await services.createDatabase();
  const { POSTGRES_USER: user, POSTGRES_PASSWORD: password } = postgres.environment;
  await query(serverUrl, `CREATE DATABASE ${user}`);
  await query(serverUrl, `ALTER ROLE ${user} PASSWORD '${password}'`);
  const postgresPort = new URL(serverUrl).port;
  expect(passes(postgres.healthcheck.test.slice(1), { PGPORT: postgresPort })).toBe(true);

  const server = startProcess(redis.command[0], [
    ...redis.command.slice(1),
    '--port',
    String(redisPort),
    '--bind',
    '127.0.0.1',
  ]);
  cleanUps.push(server.stop);
  await server.printed(/Ready to accept/);
  const redisCheck = [
    'sh',
    '-c',
    redis.healthcheck.test[1].replace('redis-cli', `redis-cli -p ${redisPort}`),
  ];
  expect([passes(redisCheck, redis.environment), passes(redisCheck)]).toEqual([true, false]);

  const env = {
    ...process.env,
    ...coordinator.environment,
    DATABASE_URL: coordinator.environment.DATABASE_URL.replace('@postgres', `@127.0.0.1:${postgresPort}`),
    REDIS_URL: coordinator.environment.REDIS_URL.replace('@redis', `@127.0.0.1:${redisPort}`),
    TUNEFARM_DATA: scratch.path,
  };
  const [command, ...args] = commandOf('CMD');
  const up = startProcess(command, [...args, '--host', '127.0.0.1', '--port', String(port)], {
    env,
    cwd: root,
  });
  cleanUps.push(up.stop);
  await up.printed(/Sign in: /);
  const healthCheck = commandOf('HEALTHCHECK').map((word) => word.replace(':7411', `:${port}`));
  expect(passes(healthCheck)).toBe(true);
  await server.stop();
  expect(passes(healthCheck)).toBe(false);
});
