import { NativeSelect, type NativeSelectProps } from '@mantine/core';
import type { Priority } from '@tunefarm/plan';

const levels: Priority[] = ['low', 'normal', 'high', 'urgent'];

export function PrioritySelect({
  onChange,
  ...props
}: Omit<NativeSelectProps, 'onChange'> & { onChange(priority: Priority): void }) {
  const data = levels.map((level) => ({ value: level, label: props.label ? level : `${level} priority` }));
  return (
    <NativeSelect data={data} onChange={({ target }) => onChange(target.value as Priority)} {...props} />
  );
}
