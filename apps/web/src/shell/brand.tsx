import { Title } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from '../ui/layout.tsx';
import classes from './shell.module.css';

export function Brand() {
  return (
    <Link href="/" className={classes.brand}>
      <img src="/icon.svg" alt="" width={20} height={20} />
      tunefarm
    </Link>
  );
}

/** A page without navigation, for a visitor who is not signed in. */
export function LonePage({ title, children }: { title: string; children: ReactNode }) {
  return (
    <main className={classes.lone}>
      <Brand />
      <div className="card">
        <Title order={1}>{title}</Title>
        {children}
      </div>
    </main>
  );
}
