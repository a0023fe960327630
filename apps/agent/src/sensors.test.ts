import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { readSensors } from './sensors.ts';

function sysfs(files) {
  const root = mkdtempSync(join(tmpdir(), 'tunefarm-sysfs-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, 'class', path)), { recursive: true });
    writeFileSync(join(root, 'class', path), `${text}\n`);
  }
  return root;
}

const zone = (index, type, temp) => ({
  [`thermal/thermal_zone${index}/type`]: type,
  [`thermal/thermal_zone${index}/temp`]: temp,
});

test("a phone: the GPU's hottest zone, the battery and the clock", async () => {
  const root = sysfs({
    ...zone(0, 'cpu-0-0-usr', 71000),
    ...zone(1, 'gpuss-0-usr', 48500),
    ...zone(2, 'gpuss-1-usr', 46000),
    'power_supply/battery/capacity': 81,
    'power_supply/battery/status': 'Discharging',
    'kgsl/kgsl-3d0/gpuclk': 585000000,
  });
  expect(await readSensors(root)).toEqual({
    temperatureC: 48.5,
    batteryPercent: 81,
    charging: false,
    clockMHz: 585,
  });
});

test("a board: the processor's zone stands in for a GPU's that reads nonsense", async () => {
  const root = sysfs({
    ...zone(0, 'soc-thermal', 55),
    ...zone(1, 'gpu-thermal', -273000),
    ...zone(2, 'charger', 99000),
    'devfreq/dmc/cur_freq': 2112000000,
    'devfreq/fb000000.gpu/cur_freq': 300000000,
  });
  expect(await readSensors(root)).toEqual({ temperatureC: 55, clockMHz: 300 });
});

test('no sensors, and unreadable ones, give no readings', async () => {
  expect(await readSensors(sysfs({}))).toEqual({});
  expect(await readSensors(sysfs({ ...zone(0, 'gpu', 'busy'), 'power_supply/BAT0/capacity/x': 1 }))).toEqual(
    {},
  );
});

test('a sensor that never answers is left out', async () => {
  const root = sysfs({ 'power_supply/battery/present': 1 });
  const pipe = join(root, 'class/power_supply/battery/capacity');
  execFileSync('mkfifo', [pipe]);
  for (let i = 0; i < 2; i++) expect(await readSensors(root)).toEqual({});
  writeFileSync(pipe, '');
});
