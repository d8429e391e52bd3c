/** The jobs of a study. They are made as they are needed, so that their number costs no memory. */
import { groupsOf } from '../../core/support/groups.js';
import type { Column } from './columns.js';
import type { Study } from './study.js';
import { digestOf, type StudyJob, type Resource, type Task } from './task.js';

export interface Shard {
  /** Counts from 1. */
  readonly index: number;
  readonly count: number;
}

export class Jobs {
  /** For each column, the digest of its stages and of what the study gives all its jobs. */
  private readonly digests: Map<Column, string>;
  /** Distinct columns that have the same first stage. */
  private readonly families: Column[][];
  /** The circuits, without duplicates. The largest come first, so that no worker is left with a long job at the end. */
  private readonly circuits: Resource[];

  constructor(readonly study: Study) {
    const { build, libraries, constraints, defines, check, timesProcesses } = study.setting;
    const digestFor = (column: Column): string => {
      const files = [libraries, study.pluginsOf(column)].map((resources) => resources.map(({ digest }) => digest));
      return digestOf(JSON.stringify([build, files, constraints, check, column.stages, defines, timesProcesses]));
    };
    this.digests = new Map(study.columns.map((column) => [column, digestFor(column)]));
    const distinct = groupsOf(study.columns, (column) => this.digests.get(column) ?? '').map(([first]) => first);
    this.families = groupsOf(distinct, ({ stages }) => JSON.stringify(stages.slice(0, 1)));
    const circuits = groupsOf(study.circuits, ({ digest }) => digest).map(([first]) => first);
    this.circuits = circuits.toSorted((a, b) => b.bytes - a.bytes);
  }

  keyOf(circuit: Resource, column: Column, seed: number): string {
    return digestOf(`${circuit.digest} ${this.digests.get(column)} ${seed} ${this.permutes(seed)}`);
  }

  /** A task keeps only the jobs that are `wanted`. Tasks are dealt to the shards in turn, starting at another shard for each circuit and seed. */
  *tasks(wanted: (job: StudyJob) => boolean, { index, count }: Shard = { index: 1, count: 1 }): Generator<Task> {
    const { study, families } = this;
    let turn = 0;
    for (const circuit of this.circuits) {
      for (const seed of study.seeds) {
        for (const family of families) {
          if (turn++ % count !== index - 1) continue;
          const jobs = family
            .map((column) => ({ key: this.keyOf(circuit, column, seed), stages: column.stages }))
            .filter(wanted);
          if (jobs.length > 0) yield { ...study.setting, circuit, seed, permute: this.permutes(seed), jobs };
        }
        if (families.length % count === 0) turn++;
      }
    }
  }

  private permutes(seed: number): boolean {
    return this.study.setting.permute && seed !== 0;
  }
}
