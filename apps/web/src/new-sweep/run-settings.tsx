import { Checkbox, NativeSelect, NumberInput, SimpleGrid, TextInput } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { Objective, Priority, Selector } from '@tunefarm/plan';
import { api, type Device } from '../api/client.ts';
import { PrioritySelect } from '../sweeps/priority.tsx';
import { modelLabel } from '../text/format.ts';
import { Card } from '../ui/layout.tsx';

/** A number field that is empty, or half typed, holds text. */
type Typed = number | string;

export interface RunSettings {
  selector: Selector;
  strategy: string;
  trials: Typed;
  minutes: Typed;
  timeoutSeconds: Typed;
  seed: Typed;
  priority: Priority;
  objective: Objective;
  /** As text, since a number field takes no exponent. */
  maxError: string;
  maxWorkspaceMiB: Typed;
  fresh: boolean;
  transfer: boolean;
  pruning: boolean;
}

export const defaultSettings: RunSettings = {
  selector: {},
  strategy: 'auto',
  trials: 100,
  minutes: '',
  timeoutSeconds: '',
  seed: 1,
  priority: 'normal',
  objective: 'time',
  maxError: '',
  maxWorkspaceMiB: '',
  fresh: false,
  transfer: true,
  pruning: true,
};

const scaled = (typed: Typed, factor = 1) => (typed === '' ? undefined : Number(typed) * factor);

export const isErrorLimit = (text: string) => Number(text) >= 0 && Number(text) <= 1;

export function requestOfSettings({
  trials,
  minutes,
  timeoutSeconds,
  seed,
  maxError,
  maxWorkspaceMiB,
  ...rest
}: RunSettings) {
  const limits = { maxError: scaled(maxError.trim()), maxWorkspace: scaled(maxWorkspaceMiB, 2 ** 20) };
  const budget = { trials: scaled(trials), timeMs: scaled(minutes, 60_000) };
  return { ...rest, budget, limits, seed: scaled(seed), timeoutMs: scaled(timeoutSeconds, 1000) };
}

function selectorOptions(devices: Device[]) {
  const models = devices.map(({ modelId, name, info }) => ({
    id: modelId,
    name,
    driverVersion: info.driverVersion,
  }));
  const group = (title: string, choices: [Selector, string][]) => ({
    group: title,
    items: [...new Map(choices.map(([selector, label]) => [JSON.stringify(selector), label]))].map(
      ([value, label]) => ({ value, label }),
    ),
  });
  const labels = devices.flatMap((device) => Object.entries(device.labels));
  return [
    { value: '{}', label: 'All devices' },
    group(
      'Device model',
      models.map((model) => [{ model: model.id }, modelLabel(model, models)]),
    ),
    group(
      'Vendor',
      devices.map(({ info: { vendor } }) => [{ vendor }, vendor]),
    ),
    group(
      'Label',
      labels.map(([name, value]) => [{ [name]: value }, `${name}=${value}`]),
    ),
  ];
}

export function RunSettingsCard({
  settings,
  onChange,
}: {
  settings: RunSettings;
  onChange(settings: RunSettings): void;
}) {
  const devices = useQuery(api.devices.list.queryOptions()).data ?? [];
  const strategies = useQuery(api.kernels.list.queryOptions()).data?.strategies ?? [];
  const change = (part: Partial<RunSettings>) => onChange({ ...settings, ...part });
  const numeric = (key: 'trials' | 'minutes' | 'timeoutSeconds' | 'seed' | 'maxWorkspaceMiB') => ({
    value: settings[key],
    onChange: (value: Typed) => change({ [key]: value }),
  });
  return (
    <Card
      title="Devices and budget"
      hint="Each problem on each device model gets this budget, and ends at the first limit that it meets."
    >
      <NativeSelect
        label="Devices"
        data={selectorOptions(devices)}
        value={JSON.stringify(settings.selector)}
        onChange={({ target }) => change({ selector: JSON.parse(target.value) })}
      />
      <SimpleGrid cols={{ base: 2, sm: 4 }} spacing="sm" verticalSpacing={6}>
        <NumberInput
          label="Trials"
          min={1}
          max={10_000_000}
          allowDecimal={false}
          placeholder={settings.minutes === '' && settings.strategy !== 'exhaustive' ? '100' : 'no limit'}
          {...numeric('trials')}
        />
        <NumberInput label="Time (min)" min={0.01} placeholder="no limit" {...numeric('minutes')} />
        <NumberInput
          label="Run timeout (s)"
          min={0.01}
          placeholder="automatic"
          {...numeric('timeoutSeconds')}
        />
        <NumberInput label="Seed" max={2 ** 32 - 1} allowDecimal={false} {...numeric('seed')} />
        <PrioritySelect
          label="Priority"
          value={settings.priority}
          onChange={(priority) => change({ priority })}
        />
        <NativeSelect
          label="Minimise"
          data={['time', 'energy']}
          value={settings.objective}
          onChange={({ target }) => change({ objective: target.value as Objective })}
        />
        <TextInput
          label="Largest error"
          placeholder="the kernel’s own"
          value={settings.maxError}
          error={!isErrorLimit(settings.maxError) && 'From 0 to 1, such as 1e-5.'}
          onChange={({ target }) => change({ maxError: target.value })}
        />
        <NumberInput label="Workspace (MiB)" min={0} placeholder="no limit" {...numeric('maxWorkspaceMiB')} />
      </SimpleGrid>
      <NativeSelect
        label="Strategy"
        description={strategies.find(({ name }) => name === settings.strategy)?.description}
        inputWrapperOrder={['label', 'input', 'description']}
        data={strategies.map(({ name }) => name)}
        value={settings.strategy}
        onChange={({ target }) => change({ strategy: target.value })}
      />
      <Checkbox
        label="Start from results on other device models and sizes"
        checked={settings.transfer}
        onChange={({ target }) => change({ transfer: target.checked })}
      />
      <Checkbox
        label="Prune configs that a device model’s profile says are slow"
        checked={settings.pruning}
        onChange={({ target }) => change({ pruning: target.checked })}
      />
      <Checkbox
        label="Measure again what a device model has run before"
        checked={settings.fresh}
        onChange={({ target }) => change({ fresh: target.checked })}
      />
    </Card>
  );
}
