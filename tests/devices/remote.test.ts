import { join } from 'node:path';
import { adbTransport, sshTransport } from '@tunefarm/agent';
import { isRunning } from '@tunefarm/plan/process';
import { expect, test } from 'vitest';
import { buildCRunner } from '../support/c-runner.ts';
import { casePath, runCli } from '../support/cli.ts';
import { until } from '../support/processes.ts';
import { startBoard } from './board.test-support.ts';
import { faultsIn, openLab, outcomesOf, textOf, tune } from './lab.ts';
import { makePhone, serial } from './phone.test-support.ts';

const lab = await openLab();

test('a board builds its own runner; each way to misbehave costs one trial, and a dropped link none', async () => {
  const log = join(lab.newFolder(), 'log');
  const faults = {
    FAULT_LAUNCH: 'hang',
    FAULT_MARKER: '#define V 6',
    FAULT_ONCE_FILE: `${log}.once`,
    FAULT_LOG: log,
  };
  const [farm, board] = await Promise.all([lab.startFarm(), startBoard(lab.newFolder(), faults)]);
  const agent = farm.startAgent(['--ssh', 'board'], { ...board.env, ...lab.driver.env() });
  await agent.printed(/with its own compiler.*Enrolled/s);
  expect(await farm.startAgent(['--ssh', 'board'], board.env).ended).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Another agent here is using board'),
  });
  const tuning = tune(farm, casePath('misbehaving.yaml'), '--timeout', '1s');

  const [hung] = await until(() => faultsIn(log).length > 0 && faultsIn(log));
  board.setCut(true);
  expect(await farm.waitsFor(/^Cannot reach board: /)).toMatchObject({ status: 'waiting', host: 'board' });
  expect(isRunning(hung)).toBe(true);
  board.setCut(false);

  const expected = { 1: 'ok', 2: 'wrong-result', 3: 'compile-error', 4: 'crash', 5: 'timeout', 6: 'ok' };
  expect(outcomesOf(await tuning)).toEqual(expected);
  // Neither the runner that the link left behind, nor the one in the endless loop.
  const runners = [...new Set(textOf(log).match(/^\d+/gm))].map(Number);
  expect(runners.filter(isRunning)).toHaveLength(1);
  await agent.stop('SIGKILL');
  await expect.poll(() => runners.filter(isRunning), { timeout: 30_000 }).toEqual([]);
});

test('doctor checks a board, and names a refused key and a runner for another processor', async () => {
  const { env } = await startBoard(lab.newFolder());
  const doctor = (host, runner) =>
    runCli(['doctor', '--ssh', host, '--runner', runner, '--data', lab.newFolder()], env);
  expect(await doctor('stranger', buildCRunner())).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/failed +stranger: .*Permission denied.*ssh-copy-id/),
  });
  // An ELF file that is no runner, whichever emulators this machine has.
  expect((await doctor('board', '/bin/true')).stdout).toMatch(
    /does not run on board, which is Linux.*not a tunefarm-runner/s,
  );
  expect(await doctor('board', buildCRunner())).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/board: it has the runner.*gemm is correct/s),
  });
});

test('a phone is waited for, says why it rests, and quarantines the variant that reboots it', async () => {
  const log = join(lab.newFolder(), 'log');
  const phone = makePhone(lab.newFolder(), {
    FAULT_LAUNCH: 'hang',
    FAULT_MARKER: '#define V 2\n',
    FAULT_LOG: log,
  });
  const farm = await lab.startFarm();
  phone.set({ state: 'unauthorized', thermal: 3 });
  const agent = farm.startAgent(['--adb', serial, '--runner', buildCRunner()], {
    ...phone.env,
    ...lab.driver.env(),
  });
  await agent.printed(/Waiting for 38091FDJH00C5V: adb: device unauthorized. Accept the prompt/);
  phone.set({ state: 'device' });
  expect(await farm.waitsFor(/Too hot/)).toMatchObject({
    host: serial,
    sensors: { throttled: true, batteryPercent: 80 },
  });
  const tuning = tune(farm, lab.writeSpec([1, 2, 3]));
  phone.set({ level: 12 });
  await farm.waitsFor(/Low battery: 12%, waiting for a charger/);
  expect(textOf(log)).not.toContain('launch');
  phone.set({ level: 80, thermal: 0 });

  // The first time only the cable comes loose, which does not count.
  for (const [index, bootId] of [0, 1, 2, 3].entries()) {
    await until(() => faultsIn(log).length > index);
    phone.set({ state: 'offline', boot_id: bootId, booted: bootId === 1 ? '' : 1 });
    await farm.waitsFor(/Cannot reach 38091FDJH00C5V: adb: device offline/);
    phone.set({ state: 'device' });
    if (bootId === 1) await farm.waitsFor(/still starting/);
    phone.set({ booted: 1 });
  }
  expect(outcomesOf(await tuning)).toEqual({ 1: 'ok', 2: 'crash', 3: 'ok' });
  expect(faultsIn(log)).toHaveLength(4);

  phone.setEnvironment({ FAULT_DRIVER_VERSION: 'after the update' });
  phone.set({ boot_id: 4 });
  await agent.printed(/has changed since it was enrolled. Enrolling it again.*Enrolled/s);
  expect(await farm.api.devices.list.query()).toMatchObject([
    { info: { driverVersion: 'after the update' } },
  ]);
  expect(await agent.stop()).toMatchObject({ status: 0 });
});

test('with no --runner it uses the NDK, or says what to run', async () => {
  const phone = makePhone(lab.newFolder());
  const doctor = async (env, name = serial) =>
    (await runCli(['doctor', '--adb', name, '--data', phone.folder], { ...phone.env, ...env })).stdout;
  expect(await doctor({}, 'other')).toMatch(/device 'other' not found. Check its cable/);
  expect(await doctor({})).toMatch(/set ANDROID_NDK_HOME.*--runner.*sh \S+build.sh arm64-v8a/s);
  // What stands for its compiler gives a runner for this processor, which the stand-in can run.
  const compiler = `#!/bin/sh\ngrep -q answer_run && for last; do :; done && cp ${buildCRunner()} "$last"`;
  phone.set({
    'sdk/ndk/27.0/toolchains/llvm/prebuilt/linux-x86_64/bin/aarch64-linux-android24-clang': compiler,
  });
  expect(await doctor({ ANDROID_HOME: join(phone.folder, 'sdk') })).toMatch(
    /gemm is correct.*battery at 80%/s,
  );
});

test.each(['', '-oProxyCommand=x', '-s', 'a b', 'a;b', '$(x)', '`x`', "a'b", 'a\nb'])(
  '%j is no serial or host',
  (text) => {
    for (const transport of [adbTransport, sshTransport])
      expect(() => transport(text)).toThrow('cannot follow');
  },
);
