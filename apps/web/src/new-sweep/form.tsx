import { Button, Group, NativeSelect, Stack, Text, Textarea } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { keepPreviousData, skipToken, useMutation, useQuery } from '@tanstack/react-query';
import { useRouter } from 'next/navigation';
import { useState } from 'react';
import { api, explain, type Inputs, type Outputs } from '../api/client.ts';
import { formatValues } from '../text/format.ts';
import { Card, Notice } from '../ui/layout.tsx';
import { sweepPath } from '../ui/url-state.ts';
import { type Draft, editsOf, emptyDraft, linesOf } from './edits.ts';
import { useKernelChoice } from './kernel-choice.tsx';
import { PreviewCards, validCount } from './preview.tsx';
import { defaultSettings, isErrorLimit, RunSettingsCard, requestOfSettings } from './run-settings.tsx';
import { SpaceEditor } from './space-editor.tsx';

type KernelFacts = Exclude<Outputs['kernels']['inspect'], { refusal: string }>;

/** Splits a query into what it found and why it found nothing. */
function answerOf<Found extends object>({
  data,
  error,
}: {
  data?: Found | { refusal: string };
  error: { message: string } | null;
}) {
  if (error) return { found: undefined, refusal: explain(error) };
  return data && 'refusal' in data
    ? { found: undefined, refusal: data.refusal }
    : { found: data, refusal: null };
}

const mostPresetButtons = 12;

function ProblemsField({
  facts,
  text,
  onChange,
}: {
  facts: KernelFacts;
  text: string;
  onChange(text: string): void;
}) {
  const lines = linesOf(text);
  const toggle = (preset: string) =>
    onChange(
      (lines.includes(preset) ? lines.filter((line) => line !== preset) : [...lines, preset]).join('\n'),
    );
  return (
    <>
      <Textarea
        className="mono"
        label="Problems"
        description="One on each line: a preset, NAME=VALUE pairs, or both, with commas between. Empty takes the default."
        placeholder={facts.defaultProblems.map((problem) => formatValues(problem, ',')).join('\n')}
        rows={Math.max(2, lines.length + 1)}
        spellCheck={false}
        value={text}
        onChange={({ target }) => onChange(target.value)}
      />
      {facts.presets.length > mostPresetButtons && (
        <NativeSelect
          aria-label="Add a preset"
          value=""
          data={[
            { value: '', label: 'Add a preset…' },
            ...facts.presets.filter((preset) => !lines.includes(preset)),
          ]}
          onChange={({ target }) => toggle(target.value)}
        />
      )}
      {facts.presets.length > 0 && facts.presets.length <= mostPresetButtons && (
        <Group gap={6} role="group" aria-label="Presets">
          {facts.presets.map((preset) => (
            <Button
              key={preset}
              size="compact-xs"
              radius="xl"
              variant={lines.includes(preset) ? 'filled' : 'default'}
              aria-pressed={lines.includes(preset)}
              onClick={() => toggle(preset)}
            >
              {preset}
            </Button>
          ))}
        </Group>
      )}
    </>
  );
}

/** Follows the form once typing has paused. */
function usePreview(request: Inputs['kernels']['preview'] | null) {
  const json = JSON.stringify(request);
  const [settled] = useDebouncedValue(json, 300);
  const query = useQuery(
    api.kernels.preview.queryOptions(JSON.parse(settled) ?? skipToken, { placeholderData: keepPreviousData }),
  );
  const isCurrent = json === settled && !query.isPlaceholderData;
  return { ...answerOf(request ? query : { error: null }), isCurrent };
}

interface Typed {
  problems: string;
  drafts: ReadonlyMap<string, Draft>;
}

export function NewSweepForm() {
  const router = useRouter();
  const { kernel, fields, identity } = useKernelChoice();
  const [settings, setSettings] = useState(defaultSettings);
  // Kept for each kernel, since one's problems and ranges mean nothing to another.
  const [typedFor, setTypedFor] = useState<ReadonlyMap<string, Typed>>(new Map());
  const typed = typedFor.get(identity) ?? { problems: '', drafts: new Map<string, Draft>() };
  const type = (part: Partial<Typed>) => setTypedFor(new Map(typedFor).set(identity, { ...typed, ...part }));

  const inspection = useQuery(api.kernels.inspect.queryOptions(kernel ? { kernel } : skipToken));
  const { found: facts, refusal } = answerOf(inspection);
  const edits = facts && editsOf(facts.families, typed.drafts);
  const { selector, limits, objective, pruning } = requestOfSettings(settings);
  const request =
    kernel && edits && isErrorLimit(settings.maxError)
      ? { kernel, edits, problems: linesOf(typed.problems), selector, limits, objective, pruning }
      : null;
  const [familyName, setFamilyName] = useState('');
  const family = facts?.families.find(({ name }) => name === familyName) ?? facts?.families[0];
  const preview = usePreview(request);
  const create = useMutation(
    api.sweeps.create.mutationOptions({
      meta: { inForm: true },
      onSuccess: ({ id }) => router.push(sweepPath(id)),
    }),
  );
  const isBarred = preview.isCurrent && !preview.found?.models.some((model) => validCount(model) > 0);

  return (
    <div className="columns" style={{ alignItems: 'start' }}>
      <Stack gap="md">
        <Card title="Kernel">
          {fields}
          {refusal && <Notice tone="bad">{refusal}</Notice>}
          {facts?.description && <div className="muted small">{facts.description}</div>}
          {facts && facts.warnings.length > 0 && <Notice tone="warn">{facts.warnings.join('\n')}</Notice>}

          {facts && (
            <ProblemsField facts={facts} text={typed.problems} onChange={(problems) => type({ problems })} />
          )}
        </Card>
        {facts && facts.families.length > 1 && (
          <NativeSelect
            label={`All ${facts.families.length} families race, where they apply. Show the space of`}
            data={facts.families.map(({ name }) => name)}
            value={family?.name}
            onChange={({ target }) => setFamilyName(target.value)}
          />
        )}
        {family && (
          <SpaceEditor
            key={family.name}
            title={facts!.families.length > 1 ? `Space of ${family.name}` : 'Space'}
            parameters={family.parameters}
            draft={typed.drafts.get(family.name) ?? emptyDraft}
            onChange={(draft) => type({ drafts: new Map(typed.drafts).set(family.name, draft) })}
          />
        )}
        <RunSettingsCard settings={settings} onChange={setSettings} />
      </Stack>
      <Stack gap="md" pos="sticky" top={16}>
        <PreviewCards preview={preview.found} family={family?.name}>
          {!request && (
            <Text size="sm" className="muted">
              {facts
                ? 'Mend the marked values to see the count.'
                : 'The count of valid configs and the funnel appear once there is a kernel.'}
            </Text>
          )}
          {request && !preview.found && !preview.refusal && (
            <Text size="sm" className="muted" aria-busy>
              Counting the valid configs…
            </Text>
          )}
          {preview.refusal && <Notice tone="bad">{preview.refusal}</Notice>}
          {create.error && <Notice tone="bad">{explain(create.error)}</Notice>}
          <Button
            size="sm"
            disabled={!request || isBarred}
            loading={create.isPending || create.isSuccess}
            onClick={() => request && create.mutate({ ...requestOfSettings(settings), ...request })}
          >
            Start the sweep
          </Button>
        </PreviewCards>
      </Stack>
    </div>
  );
}
