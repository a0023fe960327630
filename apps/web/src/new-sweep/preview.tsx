import { NativeSelect } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import type { Outputs } from '../api/client.ts';
import { FunnelFigure } from '../sweep/charts/funnel.tsx';
import { counted, formatCount } from '../text/format.ts';
import { Card, Link, Notice } from '../ui/layout.tsx';
import { Values } from '../ui/marks.tsx';

export type Preview = Exclude<Outputs['kernels']['preview'], { refusal: string }>;

export const validCount = ({ spaces }: Preview['models'][number]) =>
  spaces.reduce((sum, { valid }) => sum + valid, 0);

/** `children` are what stops or starts the sweep. */
export function PreviewCards({
  preview,
  family,
  children,
}: {
  preview: Preview | undefined;
  family: string | undefined;
  children: ReactNode;
}) {
  const [modelId, setModelId] = useState('');
  const model = preview?.models.find(({ id }) => id === modelId) ?? preview?.models[0];
  if (!preview || !model) return <Card title="Before you start">{children}</Card>;
  const space = model.spaces.find((each) => each.family === family) ?? model.spaces[0];
  const { models, problems, warnings, hasDevices } = preview;
  return (
    <>
      <Card
        title="Before you start"
        hint={`${counted(problems.length, 'problem')} on ${hasDevices ? counted(models.length, 'device model') : 'the first device that joins'}.`}
      >
        <dl className="stats" aria-live="polite">
          <div>
            <dt>Valid configs on {model.name}</dt>
            <dd>
              <strong>{formatCount(validCount(model))}</strong>
              {problems.length > 1 && <span className="muted small">for the first problem: </span>}
              <Values values={problems[0]!} />
            </dd>
          </div>
        </dl>
        {models.length > 1 && (
          <NativeSelect
            label="Count for"
            value={model.id}
            data={models.map((each) => ({
              value: each.id,
              label: `${each.name}: ${formatCount(validCount(each))} valid`,
            }))}
            onChange={({ target }) => setModelId(target.value)}
          />
        )}
        {!hasDevices && (
          <Notice tone="info">
            The farm has no device, so the sweep will wait. <Link href="/fleet/">Add one.</Link>
          </Notice>
        )}
        {warnings.length > 0 && <Notice tone="warn">{warnings.join('\n')}</Notice>}
        {model.whyNone && <Notice tone="bad">{model.whyNone}</Notice>}
        {children}
      </Card>
      {space && (
        <FunnelFigure
          space={space}
          title={model.spaces.length > 1 ? `Pruning funnel of ${space.family}` : undefined}
        />
      )}
    </>
  );
}
