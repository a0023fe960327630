// The pasted command, in a home of its own outside the checkout.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { enrolCommand } from '@tunefarm/plan';
import { expect, onTestFinished, test } from 'vitest';
import { findProgram } from '../../scripts/system-packages.mjs';
import { buildCRunner } from '../support/c-runner.ts';
import { cliJson, runCli } from '../support/cli.ts';
import { startProcess } from '../support/processes.ts';
import { openLab, outcomesOf, put, sharedCache, tune } from './lab.ts';

const lab = await openLab();

function newUser(env = {}) {
  const home = join(lab.newFolder(), "a user's home");
  put(join(home, 'bin/npm'), 'exit 1');
  function run(command) {
    const variables = { HOME: home, PATH: `${home}/bin:${process.env.PATH}`, ...sharedCache, ...env };
    // In a session of its own, so that the whole pipeline can be ended.
    const running = startProcess('setsid', ['sh', '-c', command], { env: variables, cwd: home });
    onTestFinished(() => running.hasEnded() || process.kill(-running.pid, 'SIGKILL'));
    return running;
  }
  return { home, run, installed: join(home, '.local/share/tunefarm-agent') };
}

const filesIn = (folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name));

test('the command that "token create" prints installs under 10 MB, enrols, and measures energy', async () => {
  const farm = await lab.startFarm();
  const create = ['token', 'create', '--role', 'agent', '--url', farm.url, '--token', farm.adminToken];
  const { command, token } = await cliJson(create);
  const sysfs = lab.newFolder();
  put(join(sysfs, 'class/hwmon/hwmon0/name'), 'ina226');
  put(join(sysfs, 'class/hwmon/hwmon0/power1_input'), '4000000');
  const { run, installed } = newUser({ TUNEFARM_SYSFS: sysfs });
  const agent = run(`${command} --label room=2`);
  await agent.printed(/Enrolled/);
  const report = await tune(farm, lab.writeSpec([1]), '--objective', 'energy');
  expect(outcomesOf(report)).toEqual({ 1: 'ok' });
  expect(report.models[0].trials[0].energyMj).toBeGreaterThan(0);
  expect(await farm.api.devices.list.query()).toMatchObject([
    { info: { api: 'opencl' }, labels: { room: '2' }, sensors: { powerW: 4 } },
    { info: { api: 'vulkan' } },
  ]);

  const files = filesIn(installed).map((path) => ({ path, stats: statSync(path) }));
  expect(files.reduce((sum, { stats }) => sum + 512 * stats.blocks, 0)).toBeLessThan(10e6);
  const texts = files.filter(({ stats }) => stats.isFile()).map(({ path }) => readFileSync(path, 'latin1'));
  expect(/prisma|bullmq|fastify|next\/dist/i.exec(texts.join())).toBeNull();
  const commandLines = execFileSync('ps', ['-o', 'args=', '-s', String(agent.pid)])
    .toString()
    .split('\n');
  const ours = commandLines.filter((line) => line.includes('.mjs'));
  expect(ours.length).toBeGreaterThan(0);
  expect([...texts, ...ours, agent.output.stderr].some((text) => text.includes(token))).toBe(false);

  const flagsOf = ({ stdout }) => stdout.match(/^ {2}--[\w-]+/gm);
  const slim = await run('node .local/share/tunefarm-agent/agent.mjs --help').ended;
  expect(flagsOf(slim)).toEqual(flagsOf(await runCli(['agent', '--help'])));
});

test('each platform gets its own native part, a path gets none, and a wrong token nothing', async () => {
  const farm = await lab.startFarm();
  async function nativesFor(platform) {
    const headers = { authorization: `Bearer ${farm.token}` };
    const response = await fetch(`${farm.url}/agent/package/${platform}`, { headers });
    return execFileSync('tar', ['-tz'], { input: Buffer.from(await response.arrayBuffer()) })
      .toString()
      .match(/\w+\/koffi\.node/g);
  }
  expect(await nativesFor('android-arm64')).toEqual(['android_arm64/koffi.node']);
  expect(await nativesFor('..%2F..')).toBeNull();
  const { run, home } = newUser();
  expect((await run(enrolCommand(farm.url, 'tf_wrong')).ended).stderr).toContain('401');
  expect(readdirSync(home)).toEqual(['bin']);
});

test('where koffi has no native part, the agent builds the C runner', async () => {
  const farm = await lab.startFarm();
  const { run, home } = newUser();
  put(
    join(home, 'bin/node'),
    `#!/bin/sh\n[ "$1" = -p ] && echo android-arm || exec ${process.execPath} "$@"`,
  );
  put(join(home, 'bin/cc'), `#!/bin/sh\ncat >/dev/null; for last; do :; done; cp ${buildCRunner()} "$last"`);
  const [output] = await run(enrolCommand(farm.url, farm.token)).printed(/.*Enrolled/s);
  expect(output).toContain('Building the runner with');
});

test('--service writes a unit, or a boot script for Termux, that starts the same agent', async () => {
  const farm = await lab.startFarm();
  const command = `${enrolCommand(farm.url, farm.token)} --service --label 'note=$HOME "%i" \`x\`'`;
  const desktop = newUser();
  expect((await desktop.run(command).ended).stdout).toContain(
    'systemctl --user enable tunefarm-agent@local.service',
  );
  const unit = join(desktop.home, '.config/systemd/user/tunefarm-agent@.service');
  expect(readFileSync(unit, 'utf8')).toContain('ExecStart=/bin/sh %E/tunefarm/agents/%i.sh');
  expect(statSync(join(desktop.home, '.config/tunefarm/agents/local.sh')).mode & 0o777).toBe(0o600);
  if (findProgram('systemd-analyze')) {
    const verify = desktop.run('cd .config/systemd/user && systemd-analyze verify ./tunefarm-agent@.service');
    expect(await verify.ended).toMatchObject({ status: 0, stderr: expect.not.stringContaining('tunefarm') });
  }

  const phone = newUser({ TERMUX_VERSION: '0.118' });
  put(join(phone.home, 'bin/termux-wake-lock'), 'echo awake');
  // Twice, as for an update.
  const booted = phone.run(`${command} && ${command} && sh .termux/boot/tunefarm`);
  expect(await farm.waitsFor(/No sweep/)).toMatchObject({ labels: { note: '$HOME "%i" `x`' } });
  const { id } = (await farm.api.tokens.list.query()).find(({ name }) => name === 'lab');
  await farm.api.tokens.revoke.mutate({ id });
  expect((await booted.ended).stdout).toContain('awake');
});
