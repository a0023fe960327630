import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { isRunning } from '@tunefarm/plan/process';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { buildEntry } from '../../../tests/support/built.ts';
import { buildFaultDriver } from '../../../tests/support/fault-driver.ts';
import { encodeFrame, frameReader } from './frames.ts';

const entry = await buildEntry('runner');
const driver = buildFaultDriver();
afterAll(() => {
  entry.remove();
  driver.remove();
});

/** A runner under a parent that leads a process group, as a command in a terminal does. */
async function startUnderParent(env = {}) {
  const script = `
    process.on('SIGINT', () => console.error('interrupted'));
    const child = require('child_process').spawn(process.execPath, [process.argv[1]], { stdio: 'inherit' });
    process.send(child.pid);`;
  const options = { detached: true, env: { ...process.env, ...env }, stdio: ['pipe', 'pipe', 'pipe', 'ipc'] };
  const parent = spawn(process.execPath, ['-e', script, entry.path], options);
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
    parent.stdin.write(Buffer.concat(encodeFrame(request, payload)));
    return (await once(parent, 'frame'))[0];
  }
  await ask({ command: 'libraries' });
  return { parent, pid, ask };
}

const expectGone = (pid) => expect.poll(() => isRunning(pid), { timeout: 30_000 }).toBe(false);

test('dies in the middle of an endless kernel when its input ends', async () => {
  const { parent, pid, ask } = await startUnderParent();
  await ask({ command: 'open', library: 'libOpenCL.so.1', deviceIndex: 0 });
  await ask(
    { command: 'build', id: 1, options: [] },
    Buffer.from('kernel void k(volatile global int *x) { while (*x == 0); }'),
  );
  await ask({ command: 'allocateBuffer', id: 2, type: 'int', length: 1, guardByte: null });
  await ask({ command: 'write', memory: 2, content: { byte: 0 } });
  const launch = { program: 1, kernel: 'k', global: [1], arguments: [{ kind: 'memory', id: 2 }] };
  const notice = await ask({
    command: 'run',
    groups: [{ repeat: 1, launches: [launch] }],
    runs: 1,
    watch: true,
  });
  expect(notice.runningMs).toBeGreaterThan(0);
  parent.stdin.end();
  await expectGone(pid);
});

test('dies with its parent while a driver blocks its main thread', async () => {
  const { parent, pid, ask } = await startUnderParent({ FAULT_LIST: 'hang' });
  ask({ command: 'list', library: driver.path });
  await once(parent.stderr, 'data');
  parent.kill('SIGKILL');
  await expectGone(pid);
});

test('outlives a Ctrl-C, refuses what it does not know, and may leave no core file', async () => {
  const { parent, pid, ask } = await startUnderParent();
  await ask({ command: 'open', library: 'libOpenCL.so.1', deviceIndex: 0 });
  process.kill(-parent.pid, 'SIGINT');
  await once(parent.stderr, 'data');
  expect(await ask({ command: 'constructor' })).toEqual({
    refusal: { message: 'unknown command "constructor"', harmless: false },
  });
  expect(readFileSync(`/proc/${pid}/limits`, 'utf8')).toMatch(/Max core file size +0 +0/);
});
