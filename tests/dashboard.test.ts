// One visit, in order: from a sign-in link, through an uploaded spec and its live heatmap, to a bundle.
import { readFileSync } from 'node:fs';
import { enrolCommand } from '@tunefarm/plan';
import axe from 'axe-core';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { dashboardDirectory, launchChromium } from './support/browser.ts';
import { cliJson, startCli } from './support/cli.ts';
import { startServices } from './support/farm.ts';
import { scratchDirectory, until } from './support/processes.ts';
import { definesOf, enrolScripted, okResult } from './support/scripted-agent.ts';

const hostile = '=1+1<img src=x onerror=alert(1)>';

// V=2 gives a wrong result, and V=3 does not build.
const spec = {
  name: 'twice',
  source: 'twice.cl',
  kernel: 'twice',
  problem: { n: 4096 },
  parameters: { V: [1, 2, 3], WG: [8, 16, 32, 64], NOTE: [hostile] },
  constraints: ['V == 1 or WG < 32'],
  launch: { global: ['n'], local: ['WG'] },
  arguments: [
    { name: 'out', type: 'float', size: 'n', output: true },
    { name: 'in', type: 'float', size: 'n', fill: 'random' },
  ],
  reference: { config: { V: 1, WG: 8 } },
  flops: 'n',
};
const source = `// ${hostile}
__kernel void twice(__global float *out, __global const float *in) {
#if V == 3
#error ${hostile}
#endif
  out[get_global_id(0)] = (V + 1) * in[get_global_id(0)];
}
`;

let services;
let farm;
let browser;
let page;
let agent;
const data = scratchDirectory();
const complaints: string[] = [];

async function newVisitor() {
  const visitor = await (await browser.newContext({ reducedMotion: 'reduce' })).newPage();
  visitor.setDefaultTimeout(90_000);
  visitor.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
  visitor.on('pageerror', (error) => complaints.push(error.message));
  visitor.on('dialog', (dialog) => complaints.push(`A script ran: ${dialog.message()}`) && dialog.dismiss());
  return visitor;
}

beforeAll(async () => {
  [services, browser] = await Promise.all([startServices(), launchChromium()]);
  farm = await services.startFarm({ dashboardDirectory, leaseMs: 600_000 });
  page = await newVisitor();
});
afterEach(() => expect(complaints.splice(0)).toEqual([]));
afterAll(async () => {
  await Promise.all([browser?.close(), agent?.stop()]);
  await services.stop();
  data.remove();
});

const button = (name, within = page) => within.getByRole('button', { name, exact: typeof name === 'string' });
const card = (name) => page.getByRole('region', { name, exact: true });
const see = (text, within = page) => within.getByText(text).filter({ visible: true }).first().waitFor();
const dialog = () => page.getByRole('dialog');
const heatmapSays = (text) => page.getByRole('img', { name: text }).waitFor();

async function download(opener, format?: string) {
  const arrival = page.waitForEvent('download');
  await opener.click();
  if (format) await page.getByRole('menuitem', { name: format }).click();
  return readFileSync(await (await arrival).path());
}

/** Once all has loaded: nothing serious by axe, nothing wider than the screen, and no user's text as markup. */
async function expectSound() {
  await page.locator('h1').waitFor();
  await page.waitForFunction(`!document.querySelector('[aria-busy=true], div[role=img]:not(:has(svg))')`);
  await page.evaluate(`window.axe || (() => { ${axe.source} })()`);
  const { violations } = await page.evaluate(
    `axe.run({ exclude: ['[role=img] svg'] }, { resultTypes: ['violations'] })`,
  );
  const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
  expect(serious.map(({ id, nodes }) => `${page.url()} ${id}: ${nodes[0].html}`)).toEqual([]);
  expect(await page.evaluate('document.documentElement.scrollWidth - innerWidth'), page.url()).toBe(0);
  expect(await page.locator('img[src=x]').count()).toBe(0);
}

test('a sign-in link leads to the page that was asked for, and then home', async () => {
  await page.goto(`${farm.url}/fleet/`);
  await page.getByRole('heading', { name: 'Sign in' }).waitFor();
  await expectSound();
  const { path } = await farm.api.tokens.signIn.mutate({ name: hostile });
  await page.goto(farm.url + path);
  await see('No device has joined yet');
  expect(page.url()).toBe(`${farm.url}/fleet/`);

  await page.goto(farm.url + path);
  await page.getByRole('link', { name: 'Start a sweep' }).waitFor();
  expect(page.url()).toBe(`${farm.url}/`);
  expect(complaints.splice(0)).toEqual([expect.stringContaining('401')]);
});

test('the command from "Add a device" enrols PoCL, which can be paused', async () => {
  await page.getByRole('link', { name: 'Fleet' }).click();
  await button('Add a device').click();
  await see('listens on loopback only');
  await expectSound();
  const command = await dialog().locator('code').textContent();
  const [token] = /tf_[\w-]+/.exec(command);
  expect(command).toBe(enrolCommand(farm.url, token));
  agent = startCli([
    'agent',
    '--url',
    farm.url,
    '--token',
    token,
    '--data',
    data.path,
    '--label',
    `note=${hostile}`,
  ]);
  await page.keyboard.press('Escape');
  await see(hostile);
  await button('Pause').first().click();
  await see('It takes no work until it is resumed.');
});

test('an uploaded spec is counted, edited and started', async () => {
  await page.getByRole('link', { name: 'New sweep' }).click();
  await page.getByLabel('Upload a spec').click();
  const upload = (name, text) =>
    page
      .getByLabel('Spec and source files')
      .setInputFiles({ name, mimeType: 'text/plain', buffer: Buffer.from(text) });
  await upload('twice.json', JSON.stringify(spec));
  await see(/twice\.json:.*twice\.cl/);
  await upload('twice.cl', source);
  await see('8 of 12 configs pass');
  await page.getByLabel('More constraints').fill('WG < typo');
  await see(/"typo"/);
  expect(await button('Start the sweep').isDisabled()).toBe(true);
  await page.getByLabel('More constraints').fill('WG > 4');
  await page.getByLabel('WG', { exact: true }).fill('8, 16, 32');
  await see('7 of 9 configs pass');
  await expectSound();
  await button('Start the sweep').click();
  await page.waitForURL(/sweep\/\?id=1/);
});

test('the heatmap fills in without a reload', async () => {
  await heatmapSays('0 of 9 cells timed');
  await see('77.8% untried');
  await page.evaluate('window.sameDocument = true');
  const [device] = await farm.api.devices.list.query();
  await farm.api.devices.setState.mutate({ id: device.id, state: 'active' });
  await heatmapSays('3 of 9 cells timed');
  await see('winner', card('Finalists table'));
  for (const text of ['44.4% failed', '22.2% pruned']) await see(text);
  await see(hostile, card('Failures'));
  expect(await page.evaluate('window.sameDocument')).toBe(true);
  await expectSound();
});

test('the keyboard reads and opens a cell, whose trial has a command that reproduces it', async () => {
  await page.getByRole('application').press('ArrowRight');
  await see('100% of the best speed', page.locator('.chart-tip'));
  await page.keyboard.press('Enter');
  await see(`// ${hostile}`, dialog());
  await expectSound();
  const trial = await farm.api.analysis.trial.query({
    id: Number(new URL(page.url()).searchParams.get('trial')),
  });
  const command = await card('Command that reproduces it').textContent();
  const words = command.match(/'[^']*'|\S+/g).map((word) => word.replaceAll("'", ''));
  const { models } = await cliJson(words.slice(2), { TUNEFARM_TOKEN: farm.adminToken });
  expect(models[0].trials).toMatchObject([{ config: trial.config, outcome: 'ok', reused: false }]);
  await page.keyboard.press('Escape');
});

test('a click drills into a cell, and a link keeps the view', async () => {
  await page.getByLabel('Across', { exact: true }).selectOption('WG');
  await page.getByLabel('Down', { exact: true }).selectOption('');
  await heatmapSays('WG by nothing');
  await page.getByRole('application').click();
  await heatmapSays('V by nothing: 1 of 3 cells timed');
  await page.goto(page.url());
  await button('Remove the filter WG = 16').waitFor();
  await see('3 trials.', card('Trials'));
  await button('Reset').click();
  await see('7 trials.', card('Trials'));
});

test('choices that come faster than the router all count, and Back undoes the last', async () => {
  await page.goto(`${farm.url}/sweep/?id=1&x=V&y=WG`);
  await see('7 trials.', card('Trials'));
  const choices = { Across: 'WG', Outcome: 'ok', Down: '', Filter: ['V=1', 'WG=8'] };
  const selects = await Promise.all(
    Object.keys(choices).map((name) => page.getByLabel(name, { exact: true }).elementHandle()),
  );
  await page.evaluate(
    async ([selects, values]) => {
      for (const [index, select] of selects.entries()) {
        for (const value of [values[index]].flat()) {
          select.value = value;
          select.dispatchEvent(new Event('change', { bubbles: true }));
          // As on a busy page: promises settle between two events, but no other task runs.
          for (let turn = 0; turn < 20; turn++) await Promise.resolve();
        }
      }
    },
    [selects, Object.values(choices)],
  );
  const query = () => [...new URL(page.url()).searchParams].map((pair) => pair.join(':')).sort();
  await expect.poll(query).toEqual(['id:1', 'outcome:ok', 'pin:V=1', 'pin:WG=8', 'x:WG', 'y:']);
  await page.goBack();
  await expect.poll(query).toEqual(['id:1', 'outcome:ok', 'pin:V=1', 'x:WG', 'y:']);
  await heatmapSays('WG by nothing');
  await expect.poll(() => button(/^Remove the filter/).allTextContents()).toEqual(['V = 1']);
});

test('a click on a column’s label opens it into the factors of the other axis', async () => {
  await page.goto(`${farm.url}/sweep/?id=1&x=NOTE&y=V*WG`);
  await page.getByRole('application').locator('svg text', { hasText: '=1+1' }).click({ force: true });
  await button(`Remove the filter NOTE = ${hostile}`).waitFor();
  await heatmapSays('V by WG: 3 of 9 cells timed');
});

test('charts save as SVG and PNG, and trials as CSV in which text stays text', async () => {
  expect(String(await download(button(/^Save heatmap/), 'SVG'))).toMatch(/^<svg.*GFLOPS/s);
  expect((await download(button('Save Histogram'), 'PNG')).toString('latin1', 1, 4)).toBe('PNG');
  const lines = String(await download(button('Save Trials as CSV')))
    .trim()
    .split('\r\n');
  expect(lines[0]).toBe(
    'Trial,Outcome,Time (ms),Speed (GFLOPS),V,WG,NOTE,Error,Workspace (bytes),Predicted (ms),Energy (mJ),Verified',
  );
  expect(lines.filter((line) => line.includes(`,"'${hostile}",`))).toHaveLength(7);
  expect(lines.find((line) => line.includes(',ok,'))).toMatch(/",0,0,,,true$/);
});

test('a bundle is downloaded, published and downloaded again', async () => {
  const { winner } = (await farm.api.sweeps.get.query({ id: 1 })).searches[0];
  const winnerOf = (bytes) => {
    const [{ variants, results }] = JSON.parse(bytes).operations[0].problems;
    return variants[results[0].winner].config;
  };
  expect(winnerOf(await download(button('Download bundle'), 'JSON'))).toEqual(winner.config);
  await page.getByRole('link', { name: 'Bundles' }).click();
  await page.getByLabel('Use sweep 1').click();
  await button('Publish').click();
  await see('kernels@1', dialog());
  expect(winnerOf(await download(button('Download', dialog()), 'JSON'))).toEqual(winner.config);
  expect(String(await download(button('Download', dialog()), 'C header'))).toContain('#ifndef');
});

test('one click measures a winner on another device model', async () => {
  const other = await enrolScripted(farm, { info: { name: hostile } });
  const script = (plan) => okResult(definesOf(plan).V);
  const request = { kernel: { sweep: 1 }, selector: { vendor: 'generic' } };
  const edits = [{ family: 'twice', values: { WG: [64] } }];
  const { id } = await farm.api.sweeps.create.mutate({ ...request, edits });
  await other.serve(id, script);
  await page.goto(`${farm.url}/compare/`);
  await see('pruned', card('Winners on other device models'));

  const wide = await farm.api.sweeps.create.mutate({
    ...request,
    edits: [{ family: 'twice', values: { WG: [64, 8, 16, 32] } }],
    strategy: 'exhaustive',
    budget: { trials: 1 },
  });
  await other.serve(wide.id, script);
  await page.goto(`${farm.url}/compare/?a=1`);
  await button(/^Measure 1 missing cell/).click();
  await other.serve(
    (await until(async () => (await farm.api.sweeps.summaries.query({ states: ['running'] }))[0])).id,
    script,
  );
  await until(async () => (await page.locator('.share').count()) >= 3);
  await page.getByRole('img', { name: /config/ }).waitFor();
});

test('a second version waits for its cross-trials, and is compared with the first', async () => {
  const phone = await enrolScripted(farm, { info: { name: 'phone' } });
  const script = () => okResult(3);
  const { id } = await farm.api.sweeps.create.mutate({
    kernel: { sweep: 4 },
    selector: { model: 'phone' },
    strategy: 'exhaustive',
    budget: { trials: 1 },
  });
  await phone.serve(id, script);
  await page.goto(`${farm.url}/bundles/?sweep=1&sweep=${id}`);
  await see('2 winners for 1 problem on 2 device models');
  await button('Publish').click();
  await see('Each winner is running on the other device models');
  for (const open of await farm.api.sweeps.summaries.query({ states: ['running'] }))
    await phone.serve(open.id, script);
  await see('kernels@2', dialog());
  await page.getByLabel('Compare with').selectOption('1');
  await see('added', card('Changes from version 1 to 2'));
  await expectSound();
});

test('a network is paused and cancelled from its page', async () => {
  await enrolScripted(farm, { info: { name: 'silent' } });
  const layers = [{ name: hostile, operation: 'fully-connected', problem: { inputs: 64, outputs: 64 } }];
  const { id } = await farm.api.networks.create.mutate({
    network: { name: 'net', layers },
    selector: { model: 'silent' },
  });
  await page.goto(`${farm.url}/network/?id=${id}`);
  await button('Pause').click();
  await button('Resume').waitFor();
  await expectSound();
  await button('Cancel').click();
  await button('Cancel the network').click();
  await button('Resume').waitFor({ state: 'detached' });
  expect((await farm.api.networks.get.query({ id })).state).toBe('cancelled');
});

test('every page is sound on a phone in the dark, and the lists on a wide screen', async () => {
  const lists = ['/', '/fleet/?device=1', '/compare/', '/bundles/?sweep=1', '/tokens/'];
  for (const path of lists) await page.goto(farm.url + path).then(expectSound);
  await page.setViewportSize({ width: 375, height: 720 });
  await button('Switch to the dark theme').click();
  for (const path of [...lists, '/sweeps/', '/new/', '/sweep/?id=1']) {
    await page.goto(farm.url + path);
    if (path.startsWith('/sweep/')) await card('Trials table').waitFor();
    await expectSound();
  }
  expect((await page.goto(`${farm.url}/no/such/page`)).status()).toBe(404);
  await see('Page not found');
  await expectSound();
  expect(complaints.splice(0)).toEqual([expect.stringContaining('404')]);
});

test('a viewer’s token shows all and changes nothing, until it is revoked', async () => {
  await page.goto(`${farm.url}/tokens/`);
  await page.getByLabel('Name').fill('guest');
  await page.getByLabel('Role').selectOption('viewer');
  await button('Create token').click();
  const secret = await dialog().locator('code').textContent();
  await page.keyboard.press('Escape');

  const guest = await newVisitor();
  await guest.goto(`${farm.url}/fleet/`);
  await guest.getByLabel('Token or sign-in link').fill(secret);
  await button('Sign in', guest).click();
  await guest.getByRole('region', { name: 'Devices table' }).waitFor();
  expect(await guest.getByText(/^(Pause|Remove|Add a device|New sweep|Tokens)$/).count()).toBe(0);

  await button('Revoke', page.getByRole('row', { name: 'guest' })).click();
  await button('Revoke the token').click();
  await guest.getByRole('heading', { name: 'Sign in' }).waitFor();
  expect(complaints.splice(0)).toEqual([expect.stringContaining('401')]);

  await button('Account').click();
  await page.getByRole('menuitem', { name: 'Sign out' }).click();
  await page.getByRole('heading', { name: 'Sign in' }).waitFor();
});

test('a page outlasts its farm, and says so once', async () => {
  await page.getByLabel('Token or sign-in link').fill(farm.adminToken);
  await button('Sign in').click();
  await heatmapSays('cells timed');
  await farm.stop();
  await see('The coordinator does not answer');
  expect([
    await page.getByRole('alert').filter({ hasText: 'coordinator' }).count(),
    await card('Finished table').count(),
  ]).toEqual([1, 1]);
  await page.close();
  expect(complaints.splice(0).filter((text) => !text.includes('net::ERR_'))).toEqual([]);
});
