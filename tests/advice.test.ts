// Advice beside a trial's source: from the bundled planner thread to the page.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { dashboardDirectory, launchChromium } from './support/browser.ts';
import { startServices } from './support/farm.ts';
import { enrolScripted, okResult, specFiles } from './support/scripted-agent.ts';

const source = `// <b>Scales</b> a ring.
__kernel void scale(__global float *out) {
  size_t at = get_global_id(0);
  __local float ring[64];
  ring[at] = out[at];
  barrier(CLK_LOCAL_MEM_FENCE);
  out[at] = ring[(at + 1) % SIDE];
}
`;

let services;
let farm;
let browser;

async function trialOn(info) {
  const agent = await enrolScripted(farm, { info, labels: { name: info.name } });
  const kernel = await farm.upload({ ...specFiles({ SIDE: [63] }), 'scale.cl': source });
  const { id } = await farm.api.sweeps.create.mutate({
    kernel,
    selector: { name: info.name },
    budget: { trials: 1 },
  });
  const [search] = (await agent.serve(id, () => okResult(1))).searches;
  const [trial] = await farm.api.sweeps.trials.query({ searchId: search.id });
  return { sweepId: id, id: trial.id };
}

beforeAll(async () => {
  [services, browser] = await Promise.all([startServices(), launchChromium()]);
  farm = await services.startFarm({ dashboardDirectory });
});
afterAll(async () => {
  await browser?.close();
  await services.stop();
});

test('a trial gets the advice for its own device', async () => {
  const { id } = await trialOn({ vendor: 'ARM', name: 'Mali-G76' });
  const { programs } = await farm.api.analysis.advice.query({ id });
  expect(programs[0].findings.map(({ rule, line }) => [rule, line])).toEqual([
    ['local-staging', 5],
    ['scalar-access', 5],
    ['integer-division', 7],
  ]);
});

test('on a CPU the viewer chooses a GPU, and sees its findings at their lines', async () => {
  const { sweepId, id } = await trialOn({ name: 'Xeon', type: 'cpu' });
  const page = await browser.newPage({ reducedMotion: 'reduce' });
  page.setDefaultTimeout(90_000);
  await page.goto(farm.url + (await farm.api.tokens.signIn.mutate({ name: 'viewer' })).path);
  await page.getByRole('link', { name: 'Fleet' }).first().waitFor();
  await page.goto(`${farm.url}/sweep/?id=${sweepId}&trial=${id}`);
  await page.getByText('No rule holds for this device.').waitFor();
  const code = page.getByRole('region', { name: 'Source', exact: true });
  expect(await code.locator('mark').count()).toBe(0);

  await page.getByLabel('Advice for').selectOption('Adreno');
  await page.getByText('4 findings for Adreno.').waitFor();
  await page.getByRole('button', { name: 'line 6' }).click();
  expect(await code.locator('[data-rules="barrier"]').textContent()).toBe(
    '  barrier(CLK_LOCAL_MEM_FENCE);\n',
  );
  expect(await code.textContent()).toBe(`#define SIDE 63\n#line 1\n${source}`);
});
