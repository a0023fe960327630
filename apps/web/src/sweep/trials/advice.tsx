import { Anchor, Group, NativeSelect, Stack, Text } from '@mantine/core';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { type ReactNode, useId } from 'react';
import { api, type Outputs } from '../../api/client.ts';
import { CodeBlock } from '../../ui/code.tsx';
import { Loaded, Notice } from '../../ui/layout.tsx';
import { changeUrl, useUrl } from '../../ui/url-state.ts';
import classes from './advice.module.css';

type Advice = Outputs['analysis']['advice']['programs'][number];
type Finding = Advice['findings'][number];
type Place = Finding['repeats'][number];

const mostPlaces = 8;

const describePlace = ({ file, line }: Place) => (file ? `${file}:${line}` : `line ${line}`);

function useAdvice(trialId: number) {
  const gpu = useUrl().text('gpu') ?? undefined;
  const options = api.analysis.advice.queryOptions({ id: trialId, gpu });
  return { gpu, query: useQuery({ ...options, placeholderData: keepPreviousData }) };
}

/** Whom the advice beside each source is for. */
export function AdviceChoice({ trialId, device }: { trialId: number; device: string }) {
  const { gpu, query } = useAdvice(trialId);
  return (
    <Loaded query={query} height={56}>
      {({ audience, choices, programs }) => {
        const count = programs.flatMap(({ findings }) => findings).length;
        const found = count === 1 ? '1 finding' : `${count || 'No'} findings`;
        return (
          <>
            <NativeSelect
              aria-label="Advice for"
              value={gpu ?? ''}
              data={[
                { value: '', label: `This trial’s device: ${device}` },
                ...choices.map((choice) => ({ value: choice.gpu, label: choice.title })),
              ]}
              onChange={({ target }) => changeUrl({ gpu: target.value || null }, 'replace')}
            />
            <Text size="xs" className="muted" role="status">
              {audience
                ? `${found} for ${audience}.`
                : 'No rule holds for this device. Choose a GPU to be advised for.'}
            </Text>
          </>
        );
      }}
    </Loaded>
  );
}

function FindingItem({ finding, show }: { finding: Finding; show(place: Place): void }) {
  const places = [finding, ...finding.repeats];
  return (
    <li>
      <Group gap="xs" style={{ rowGap: 0 }}>
        <strong>{finding.rule}</strong>
        {places.slice(0, mostPlaces).map((place) => (
          <Anchor key={place.row} component="button" size="xs" onClick={() => show(place)}>
            {describePlace(place)}
          </Anchor>
        ))}
        {places.length > mostPlaces && <span className="muted">and {places.length - mostPlaces} more</span>}
      </Group>
      {finding.reason} <span className="muted">Fix: {finding.fix}</span>
    </li>
  );
}

/** The rules' names are drawn by the style sheet, so that a copy of the source holds none of them. */
function markRows(text: string, findings: Finding[], idOf: (row: number) => string): ReactNode[] {
  const rules = new Map<number, Set<string>>();
  for (const finding of findings)
    for (const { row } of [finding, ...finding.repeats])
      rules.set(row, (rules.get(row) ?? new Set<string>()).add(finding.rule));
  return text.split(/(?<=\n)/).map((line, index) => {
    const row = index + 1;
    const names = rules.get(row);
    if (!names) return line;
    return (
      <mark key={row} id={idOf(row)} className={classes.marked} data-rules={[...names].join(', ')}>
        {line}
      </mark>
    );
  });
}

interface SourceProps {
  trialId: number;
  /** An index into the plan's programs. */
  program: number;
  label: string;
  text: string;
}

export function AdvisedSource({ trialId, program, label, text }: SourceProps) {
  const { findings = [], warnings = [] } = useAdvice(trialId).query.data?.programs[program] ?? {};
  const prefix = useId();
  const idOf = (row: number) => `${prefix}-${row}`;
  const show = ({ row }: Place) =>
    document.getElementById(idOf(row))?.scrollIntoView({ block: 'center', inline: 'start' });
  return (
    <Stack gap={6}>
      {warnings.map((warning) => (
        <Notice key={`${warning.row} ${warning.message}`} tone="warn">
          {describePlace(warning)}: {warning.message}
        </Notice>
      ))}
      {findings.length > 0 && (
        <ul className={classes.findings} aria-label={`Advice on ${label}`}>
          {findings.map((finding) => (
            <FindingItem key={finding.rule + finding.fix} finding={finding} show={show} />
          ))}
        </ul>
      )}
      <CodeBlock label={label} text={markRows(text, findings, idOf)} />
    </Stack>
  );
}
