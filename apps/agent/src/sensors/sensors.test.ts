import { execFileSync } from 'node:child_process';
import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { scratchDirectory } from '../../../../tests/support/processes.ts';
import { openSensors } from './sensors.ts';

/** Paths are under sysfs's `class`. Those in `bin` are commands. */
function machine(files, subject = {}) {
  const { path: root, remove } = scratchDirectory();
  const pathOf = (path) => join(root, 'class', path);
  function set(path, text) {
    mkdirSync(dirname(pathOf(path)), { recursive: true });
    writeFileSync(join(root, 'draft'), `${text}\n`, { mode: 0o700 });
    renameSync(join(root, 'draft'), pathOf(path));
  }
  for (const entry of Object.entries(files)) set(...entry);
  const shell = { command: 'env', args: [`PATH=${pathOf('bin')}:${process.env.PATH}`, 'sh'] };
  const sensors = openSensors(
    { shell, sysfs: root, bootId: () => '' },
    { type: 'gpu', vendor: 'ARM', card: null, ...subject },
  );
  onTestFinished(() => {
    sensors.close();
    remove();
  });
  return { ...sensors, set, pathOf };
}

const zone = (index, type, temp) => ({
  [`thermal/thermal_zone${index}/type`]: type,
  [`thermal/thermal_zone${index}/temp`]: temp,
});

test("a phone: the GPU's hottest zone, the battery and the clock", async () => {
  const { read } = machine({
    ...zone(0, 'cpu-0-0-usr', 71000),
    ...zone(1, 'gpuss-0-usr', 48500),
    ...zone(2, 'gpuss-1-usr', 46000),
    'power_supply/battery/capacity': 81,
    'power_supply/battery/status': 'Discharging',
    'kgsl/kgsl-3d0/gpuclk': 585000000,
  });
  expect(await read()).toEqual({
    temperatureC: 48.5,
    batteryPercent: 81,
    charging: false,
    clockMHz: 585,
  });
});

test("a board: the processor's zone stands in for a GPU's that reads nonsense", async () => {
  const { read } = machine({
    ...zone(0, 'soc-thermal', 55),
    ...zone(1, 'gpu-thermal', -273000),
    ...zone(2, 'charger', 99000),
    'devfreq/dmc/cur_freq': 2112000000,
    'devfreq/fb000000.gpu/cur_freq': 300000000,
  });
  expect(await read()).toEqual({ temperatureC: 55, clockMHz: 300 });
});

test('no sensors, unreadable ones and names that are shell code give no readings', async () => {
  expect(await machine({}).read()).toEqual({});
  const odd = { 'thermal/thermal_zone$(exit)/type': 'gpu', 'thermal/thermal_zone$(exit)/temp': 50 };
  expect(
    await machine({ ...zone(0, 'gpu', 'busy'), 'power_supply/battery/capacity/x': 1, ...odd }).read(),
  ).toEqual({});
});

test('a sensor that never answers is left out, and the others are not', async () => {
  const { read, pathOf } = machine({ 'power_supply/battery/status': 'Full', ...zone(0, 'gpu', 40) });
  execFileSync('mkfifo', [pathOf('power_supply/battery/capacity')]);
  for (let i = 0; i < 2; i++) expect(await read()).toEqual({ temperatureC: 40, charging: true });
});

test.each([
  ['misc/mali0/device/cur_freq', 848000, 848],
  ['../kernel/gpu/gpu_clock', 572, 572],
  ['../kernel/ged/hal/current_freqency', '12 886000', 886],
])('the clock in %s', async (path, text, clockMHz) => {
  expect(await machine({ [path]: text }).read()).toEqual({ clockMHz });
});

test('a raised cooling device throttles the GPU, and not the processor, which is read as hot as its own zone', async () => {
  const files = {
    ...zone(0, 'cpu-thermal', 70000),
    ...zone(1, 'gpu-thermal', 60000),
    'thermal/cooling_device0/type': 'devfreq-fb000000.gpu',
    'thermal/cooling_device0/cur_state': 2,
  };
  expect(await machine(files).read()).toEqual({ temperatureC: 60, throttled: true });
  expect(await machine(files, { type: 'cpu' }).read()).toEqual({ temperatureC: 70 });
});

test("dumpsys: the current temperatures, Android's verdict and the battery", async () => {
  const thermal = `IsStatusOverride: false
Thermal Status: 3
Cached temperatures:
\tTemperature{mValue=99.0, mType=1, mName=GPU, mStatus=0}
HAL Ready: true
Current temperatures from HAL:
\tTemperature{mValue=0.0, mType=1, mName=absent, mStatus=0}
\tTemperature{mValue=61.5, mType=0, mName=AP, mStatus=0}
\tTemperature{mValue=70.0, mType=3, mName=SKIN, mStatus=3}
Current cooling devices from HAL:`;
  const battery = 'Current Battery Service state:\n  status: 2\n  present: true\n  level: 30\n  scale: 200';
  const dumpsys = `case $1 in battery) echo '${battery}';; *) echo '${thermal}';; esac`;
  expect(await machine({ 'bin/dumpsys': dumpsys }).read()).toEqual({
    temperatureC: 61.5,
    throttled: true,
    batteryPercent: 15,
    charging: true,
  });
});

test('Termux, where dumpsys is denied', async () => {
  const status = JSON.stringify({ health: 'GOOD', percentage: 64, status: 'DISCHARGING' }, null, 2);
  const tools = {
    'bin/dumpsys': 'echo "Permission Denial"',
    'bin/termux-battery-status': `echo '${status}'`,
  };
  expect(await machine(tools).read()).toEqual({ batteryPercent: 64, charging: false });
});

test("a card has its own sensors, and not the processor's or another card's", async () => {
  const hwmon = (bus, temp) =>
    Object.entries({ name: 'amdgpu', temp1_input: temp, freq1_input: 2.1e9, power1_average: 180e6 }).map(
      ([file, text]) => [`../bus/pci/devices/0000:${bus}:00.0/hwmon/hwmon3/${file}`, text],
    );
  const files = {
    ...zone(0, 'x86_pkg_temp', 95000),
    ...Object.fromEntries([...hwmon('03', 80000), ...hwmon('c1', 55000)]),
  };
  expect(await machine(files, { card: 0xc1 }).read()).toEqual({
    temperatureC: 55,
    clockMHz: 2100,
    powerW: 180,
  });
  const smi =
    "echo '0x01, 80, 210, [N/A], Not Active, Not Active'; echo '0x0A, 83, 1695, 220.50, Active, Not Active'";
  const nvidia = (card) => machine({ 'bin/nvidia-smi': smi }, { vendor: 'NVIDIA Corporation', card }).read();
  expect(await nvidia(10)).toEqual({ temperatureC: 83, clockMHz: 1695, powerW: 220.5, throttled: true });
  expect(await nvidia(1)).toEqual({ temperatureC: 80, clockMHz: 210 });
});

test("a battery gives power only while it discharges, and a board's monitor chip always", async () => {
  const at = (file) => `power_supply/battery/${file}`;
  const phone = machine({
    [at('current_now')]: -500_000,
    [at('voltage_now')]: 4e6,
    [at('status')]: 'Discharging',
  });
  expect((await phone.read()).powerW).toBe(2);
  phone.set(at('current_now'), 750);
  expect((await phone.read()).powerW).toBe(3);
  phone.set(at('status'), 'Charging');
  expect([await phone.read(), phone.power()]).toEqual([{ charging: true }, null]);

  const board = machine({
    'hwmon/hwmon1/name': 'ina3221',
    'hwmon/hwmon1/in1_input': 5000,
    'hwmon/hwmon1/curr1_input': 600,
  });
  expect(await board.read()).toEqual({ powerW: 3 });
  const load = async () => {
    board.set('hwmon/hwmon1/curr1_input', 1600);
    await sleep(board.power().windowMs);
  };
  expect(await board.power().during(load)).toBe(8);
});

test('RAPL: a counter that never moves is no sensor, and one that wraps round loses nothing', async () => {
  const at = (file) => `powercap/intel-rapl:0/${file}`;
  const files = { [at('name')]: 'package-0', [at('energy_uj')]: 8e6, [at('max_energy_range_uj')]: 10e6 };
  const { read, set, power } = machine(files, { type: 'cpu' });
  expect(await read()).toEqual({});
  set(at('energy_uj'), 9e6);
  await sleep(20);
  expect((await read()).powerW).toBeGreaterThan(0);
  const start = performance.now();
  const watts = await power().during(() => sleep(100).then(() => set(at('energy_uj'), 1e6)));
  // 2 J, over at least the sleep and at most the whole call.
  expect(watts).toBeLessThan(2 / 0.099);
  expect(watts).toBeGreaterThan(2000 / (performance.now() - start));
});
