'use client';
import { useRights } from '../api/session.ts';
import { Empty, LinkButton, Page } from '../ui/layout.tsx';
import { NewSweepForm } from './form.tsx';

export function NewSweepPage() {
  return (
    <Page title="New sweep">
      {useRights().mayChange ? (
        <NewSweepForm />
      ) : (
        <div className="card">
          <Empty action={<LinkButton href="/sweeps/">See all sweeps</LinkButton>}>
            A viewer cannot start sweeps. Ask an admin for a member’s sign-in link.
          </Empty>
        </div>
      )}
    </Page>
  );
}
