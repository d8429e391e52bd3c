import type { Fanouts } from '../ir/fanouts.js';
import type { Analysis, CacheEntry } from './cache.js';

/** For `context.get`. The editor needs these lists in the middle of an edit, so it is the one that keeps them right. */
export const fanoutsAnalysis: Analysis<Fanouts> = {
  name: 'fanouts',
  compute: (context: CacheEntry): Fanouts => {
    const fanouts = context.editor.fanouts();
    fanouts.statistics = context.statistics;
    return context.keep(fanouts);
  },
};
