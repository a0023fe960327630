import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { buildCRunner } from '../support/c-runner.ts';
import { cliJson } from '../support/cli.ts';
import { freePort, until } from '../support/processes.ts';
import { faultsIn, openLab, outcomesOf, put, textOf, tune } from './lab.ts';

const lab = await openLab();

function journalsIn(data) {
  const names = readdirSync(data, { recursive: true }).filter((name) => /spool.\d+-/.test(name));
  return names.map((name) => join(data, name));
}

test('what is measured while the coordinator is away outlasts kill -9, and reaches the other coordinator', async () => {
  const farm = await lab.startFarm();
  const port = await freePort();
  const both = ['--url', `http://127.0.0.1:${port}`];
  const log = join(lab.newFolder(), 'log');
  // Slow launches, so that the coordinator is gone before the first result.
  const first = farm.startAgent(
    both,
    lab.driver.env({ FAULT_LOG: log, FAULT_DRIFT: '0', FAULT_STEADY_MS: '100' }),
  );
  await first.printed(/Enrolled/);
  const { sweep } = await tune(farm, lab.writeSpec([1]), '--detach');
  await until(() => textOf(log).includes('launch'));
  await farm.stop();
  const journal = await until(() =>
    journalsIn(farm.data).find((path) => readFileSync(path, 'utf8').includes('"end"')),
  );
  await first.stop('SIGKILL');
  const { reported } = JSON.parse(/^\{"reported.*$/m.exec(readFileSync(journal, 'utf8'))[0]);
  put(journal, `${readFileSync(journal, 'utf8')}\n{"repor`);

  const second = farm.startAgent(both);
  await second.printed(/Cannot reach a farm/);
  const other = await lab.startFarm({ databaseUrl: farm.databaseUrl, port });
  await second.printed(/Delivered 1 result from the last run.*Enrolled/s);
  await until(async () => (await other.api.sweeps.get.query({ id: sweep })).finishedAt);
  const shown = await cliJson([
    'sweeps',
    'show',
    String(sweep),
    '--url',
    other.url,
    '--token',
    other.adminToken,
  ]);
  expect(shown.models[0].trials).toMatchObject([{ timeMs: reported.result.timeMs }]);
  expect(await other.api.devices.list.query()).toHaveLength(1);
  await expect.poll(() => journalsIn(farm.data), { timeout: 30_000 }).toEqual([]);
});

test('an agent that went down knows which variant was running, and quarantines it the third time', async () => {
  const farm = await lab.startFarm();
  const log = join(lab.newFolder(), 'log');
  const faults = {
    FAULT_LAUNCH: 'hang',
    FAULT_MARKER: '#define V 2\n',
    FAULT_LOG: log,
    FAULT_DEVICE_TYPE: 'gpu',
  };
  const start = () => farm.startAgent(['--runner', buildCRunner()], lab.driver.env(faults));
  let agent = start();
  await agent.printed(/Enrolled/);
  const tuning = tune(farm, lab.writeSpec([1, 2]));
  for (const count of [1, 2, 3]) {
    await until(() => faultsIn(log).length === count);
    await agent.stop('SIGKILL');
    agent = start();
    await agent.printed(/Trial \d+ was running when this agent last went down/);
  }
  expect(outcomesOf(await tuning)).toEqual({ 1: 'ok', 2: 'crash' });
  expect(faultsIn(log)).toHaveLength(3);
});

test('two devices on one processor take turns', async () => {
  const farm = await lab.startFarm();
  const log = join(lab.newFolder(), 'log');
  const faults = { FAULT_LAUNCH: 'hang', FAULT_LOG: log, POCL_DEVICES: 'basic pthread' };
  await farm.startAgent(['--runner', buildCRunner()], lab.driver.env(faults)).printed(/Enrolled.*Enrolled/s);
  await tune(farm, lab.writeSpec([1]), '--detach');
  await until(() => faultsIn(log).length > 0);
  expect(await farm.waitsFor(/shares hardware/)).toMatchObject({ status: 'waiting' });
  expect(faultsIn(log)).toHaveLength(1);
});
