import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { isRunning } from '@tunefarm/plan/process';
import { describe, expect, onTestFinished, test } from 'vitest';
import { encodeFrame, frameReader } from '../frames.ts';
import {
  emulatedRunner,
  launchOf,
  libraryOf,
  runnerRig,
  runOf,
  shader,
  start,
} from './runners.test-support.ts';

const { runners, vulkan, driver } = await runnerRig();
const endless = 'kernel void k(volatile global int *x) { while (*x == 0); }';

// Lavapipe ends any loop after 65,535 rounds, so there it is the number of groups that takes for ever.
const longShader = shader(
  'layout(binding = 0) volatile buffer X { int x; }; void main() { while (x == 0); }',
);

/** A runner under a parent that leads a process group, as a command in a terminal does. */
async function startUnderParent({ command, args: own, api }, env = {}) {
  const args = api === 'vulkan' ? [...own, '--vulkan'] : own;
  const script = `
    process.on('SIGINT', () => console.error('interrupted'));
    const [command, ...args] = process.argv.slice(1);
    process.send(require('child_process').spawn(command, args, { stdio: 'inherit' }).pid);`;
  const options = { detached: true, env: { ...process.env, ...env }, stdio: ['pipe', 'pipe', 'pipe', 'ipc'] };
  const parent = spawn(process.execPath, ['-e', script, '--', command, ...args], options);
  onTestFinished(() => parent.kill('SIGKILL'));
  const [pid] = await once(parent, 'message');
  parent.stdout.on(
    'data',
    frameReader(
      ({ header }) => parent.emit('frame', JSON.parse(header)),
      () => {},
    ),
  );
  async function ask(request, payload) {
    parent.stdin.write(Buffer.concat([Buffer.from('noise\xff', 'latin1'), ...encodeFrame(request, payload)]));
    return (await once(parent, 'frame'))[0];
  }
  await ask({ command: 'libraries' });
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean);
  const expectGone = () =>
    expect.poll(() => [pid, ...children.map(Number)].filter(isRunning), { timeout: 30_000 }).toEqual([]);
  return { parent, pid, ask, expectGone };
}

describe.each([...runners, vulkan])('the life of a runner in $name', (runner) => {
  test('it reports an endless kernel, and dies in the middle of it when its input ends', async () => {
    const { parent, ask, expectGone } = await startUnderParent(runner);
    await ask({ command: 'open', library: libraryOf(runner), deviceIndex: 0 });
    await ask(
      { command: 'build', id: 1, options: [] },
      runner === vulkan ? longShader : Buffer.from(endless),
    );
    await ask({ command: 'allocateBuffer', id: 2, type: 'int', length: 1, guardByte: null });
    await ask({ command: 'write', memory: 2, content: { byte: 0 } });
    const notice = await ask({
      command: 'run',
      ...runOf({ ...launchOf(1, 'k', 2), global: [60_000, 60_000], local: [1, 1] }),
      watch: true,
    });
    expect(notice.runningMs).toBeGreaterThan(0);
    parent.stdin.end();
    await expectGone();
  });

  test('it outlives a Ctrl-C, and may leave no core file', async () => {
    const { parent, pid, ask } = await startUnderParent(runner);
    await ask({ command: 'open', library: libraryOf(runner), deviceIndex: 0 });
    process.kill(-parent.pid, 'SIGINT');
    await once(parent.stderr, 'data');
    expect(await ask({ command: 'libraries' })).toHaveProperty('reply');
    expect(readFileSync(`/proc/${pid}/limits`, 'utf8')).toMatch(/Max core file size +0 +0/);
  });
});

test.each(runners)('a runner in $name dies with its parent while a driver blocks it', async (runner) => {
  const { parent, ask, expectGone } = await startUnderParent(runner, { FAULT_LIST: 'hang' });
  ask({ command: 'list', library: driver.path });
  await once(parent.stderr, 'data');
  parent.kill('SIGKILL');
  await expectGone();
});

describe.each([runners[1], emulatedRunner()])('a remote runner in $name', (runner) => {
  test('it says how it ended when its input does', async () => {
    const { parent, expectGone } = await startUnderParent(runner);
    parent.stdin.end();
    expect((await once(parent, 'frame'))[0]).toHaveProperty('ended');
    await expectGone();
  });

  test('those that a dead link has left behind can be ended, and no others', async () => {
    const onRoll = (name) => ({ ...runner, args: [...runner.args, '--roll', `${driver.path}.${name}`] });
    const [first, second, other] = ['ours', 'ours', 'theirs'].map((name) => start(onRoll(name)));
    await Promise.all([first, second, other].map(({ ask }) => ask('libraries')));
    execFileSync(runner.command, [...runner.args, '--end', `${driver.path}.ours`]);
    for (const { ask } of [first, second]) await expect(ask('libraries')).rejects.toThrow('SIGKILL');
    expect(await other.ask('libraries')).toHaveProperty('libraries');
  });
});

describe('over a link', () => {
  const behind = (script) => ({ command: 'sh', args: ['-c', script, runners[1].command], remote: true });
  const list = (child, totalMs) => child.request('list', { library: driver.path }, { totalMs });

  test('a driver that hangs is a timeout, and one that aborts a crash', async () => {
    const { child, ask } = start(behind('"$0"'), { FAULT_LIST: 'hang' });
    await ask('libraries');
    await expect(list(child, 100)).rejects.toMatchObject({ name: 'RunnerTimeout' });
    await expect(list(start(behind('"$0"'), { FAULT_LIST: 'abort' }).child, 100_000)).rejects.toThrow(
      'SIGABRT',
    );
  });

  test.each([
    ['closes', 'echo "error: closed" >&2', 100_000, 'error: closed'],
    ['swallows all', 'cat >/dev/null', 100, 'stalled'],
    ['delays an answer', '"$0" | (sleep 3; cat)', 2000, 'stalled'],
  ])('one that %s is lost, and no runner is blamed', async (_what, script, totalMs, text) => {
    await expect(start(behind(script)).child.request('libraries', {}, { totalMs })).rejects.toMatchObject({
      name: 'LinkLost',
      message: expect.stringContaining(text),
    });
  });
});
