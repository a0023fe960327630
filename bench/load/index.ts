import { setTimeout as sleep } from 'node:timers/promises';
import { range, spread } from '../spread.ts';
import { verdict } from '../verdict.ts';
import { type Lab, startLab } from './lab.ts';

const batchSize = 48;
const seconds = (ms: number) => `${(ms / 1000).toFixed(1)} s`;

async function withLab(models: number, trialMs: number, measure: (lab: Lab) => Promise<void>): Promise<void> {
  const lab = await startLab(models, trialMs);
  await measure(lab).finally(lab.stop);
}

/** Watches the farm for a time, in ten steps. */
async function watch(lab: Lab, ms: number) {
  const looks = [await lab.observe()];
  for (let step = 0; step < 10; step++) looks.push(await sleep(ms / 10).then(lab.observe));
  const [first, last] = [looks[0]!, looks.at(-1)!];
  const waits = lab.conditions.leases
    .filter(({ at }) => at >= first.at)
    .map((lease) => lease.ms)
    .sort((a, b) => a - b);
  const quantile = (share: number) => waits[Math.ceil(share * waits.length) - 1] ?? Number.NaN;
  const rate = (1000 * (last.stored - first.stored)) / (last.at - first.at);
  const steps = looks
    .slice(1)
    .map(({ stored, at }, step) => (1000 * (stored - looks[step]!.stored)) / (at - looks[step]!.at));
  const tail = `p90 ${quantile(0.9).toFixed(0)}, p99 ${quantile(0.99).toFixed(0)}, slowest ${quantile(1).toFixed(0)}`;
  const leases =
    waits.length > 0 ? `${waits.length} leases: median ${spread(waits, 0, ' ms')}, ${tail}` : 'no leases';
  const summary = `${rate.toFixed(0)} trials a second (${range(steps, 0)} over ten steps); ${leases}`;
  return { looks, rate, p99: quantile(0.99), summary };
}

async function steadyLoad(lab: Lab): Promise<void> {
  await lab.sweep('random', 10_000);
  // Over the length of one batch, so that the agents come back for the next one evenly.
  await lab.release(batchSize * lab.conditions.trialMs);
  const half = await watch(lab, 50_000);
  console.log(
    `Offered 500 a second: ${half.summary} (target: p99 under 250 ms, ${verdict(half.p99 < 250 && half.rate > 490)})`,
  );

  lab.conditions.trialMs = 800;
  await sleep(5000);
  const full = await watch(lab, 60_000);
  console.log(
    `Offered 1,250 a second: ${full.summary} (target: 1,000 stored, ${verdict(full.rate >= 1000)})`,
  );
  const looks = [...half.looks, ...full.looks];
  console.log(`Connections to Postgres: at most ${Math.max(...looks.map(({ connections }) => connections))}`);
  const memory = looks
    .filter((_, index) => index % 3 === 0)
    .map(({ memoryMiB, stored }) => `${memoryMiB.toFixed(0)} at ${Math.round(stored / 1000)}k`);
  console.log(`Coordinator's memory in MiB, by trials stored: ${memory.join(', ')}`);
}

async function tenTimesTheTrials(lab: Lab): Promise<void> {
  await lab.release(0);
  async function timeOf(trialsForEachModel: number, seed: number): Promise<number> {
    const start = performance.now();
    const id = await lab.sweep('random', trialsForEachModel, seed);
    while (!(await lab.api.sweeps.summaries.query({ limit: 1 })).find((sweep) => sweep.id === id)?.finishedAt)
      await sleep(100);
    return performance.now() - start;
  }
  await timeOf(200, 1);
  const [small, large] = [await timeOf(1000, 2), await timeOf(10_000, 3)];
  const ratio = `${(large / small).toFixed(1)} times (target: at most 10, ${verdict(large <= 10 * small)})`;
  console.log(
    `With no pause between trials, one run each: 10,000 in ${seconds(small)}, 100,000 in ${seconds(large)}: ${ratio}`,
  );
}

/** Two limits that lie nearer than storage: every device asking at once, and a strategy that thinks. */
async function limits(lab: Lab): Promise<void> {
  await lab.release(0);
  await sleep(1000);
  const start = performance.now();
  await lab.sweep('auto', 100);
  while (lab.conditions.leases.length < lab.agentCount) await sleep(50);
  console.log(
    `From a new sweep to ${lab.agentCount} leases, in one run: ${seconds(performance.now() - start)}`,
  );
  console.log(`With the auto strategy, offered 1,000 a second: ${(await watch(lab, 20_000)).summary}`);
}

/** Coordinator, Postgres and the agents all run on this machine, and talk over loopback. */
export async function benchLoad(): Promise<void> {
  console.log(
    `1,000 agents over 100 device models, with the queues in ${process.env.REDIS_URL ? 'Redis' : 'Postgres'}`,
  );
  await withLab(100, 2000, steadyLoad);
  await withLab(100, 1000, limits);
  console.log('100 agents over 10 device models');
  await withLab(10, 0.001, tenTimesTheTrials);
}
