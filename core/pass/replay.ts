/**
 * How to get the engine's network again as JavaScript, once a kernel has run out of memory and left it half edited.
 *
 * A copy before each kernel would take time, and would lose the order in which the analyses list gates and fanouts, so
 * that later passes might choose otherwise among equals. So this keeps the network that was loaded and the calls since.
 * Kernels do the same in both forms, and making the calls again gives the same network with the same analyses.
 */
import type { AnalysisLedger } from '../analysis/cache.js';
import { cloneNetwork, imageOf, readImage } from '../ir/image.js';
import type { Network } from '../ir/network.js';
import { type KernelCall, runAsJavaScript, withOwnArrays } from './kernel-call.js';
import type { Reporter } from './kernel.js';
import { NetworkState } from './state.js';

/** Something that was done to the network or to its analyses. Returns the state after it. */
type Step = (state: NetworkState) => NetworkState;

/** With this many calls it is worth a copy of the network to start afresh. */
const MANY_CALLS = 16;

export class Replay {
  constructor(
    /** It must stay as it is, and have had no analyses. It is undefined while the engine's network is still unedited. */
    public start: Network | undefined,
    private readonly steps: Step[] = [],
    private calls = 0,
  ) {}

  get isLong(): boolean {
    return this.calls >= MANY_CALLS;
  }

  /** One that goes on independently, even if `start` is edited. */
  copy(): Replay {
    return new Replay(this.start && cloneNetwork(this.start), [...this.steps], this.calls);
  }

  /** Records a request that may have computed or dropped analyses. */
  note(request: (state: NetworkState) => unknown): void {
    this.steps.push((state) => {
      request(state);
      return state;
    });
  }

  /** Records a call, if `run` gets to its end. It is then repeated with the same arguments, and as much time as it had. */
  record(call: KernelCall, reporter: Reporter, run: (reporter: Reporter) => void): void {
    const kept = withOwnArrays(call);
    let granted = 0;
    run({
      progress(share) {
        const inTime = reporter.progress(share);
        if (inTime) granted++;
        return inTime;
      },
      count: (name, amount) => reporter.count(name, amount),
    });
    this.calls++;
    this.steps.push((state) => {
      let left = granted;
      return state.after(runAsJavaScript(withOwnArrays(kept), state, { progress: () => left-- > 0, count() {} }));
    });
  }

  play(seed: number, ledger: AnalysisLedger): NetworkState {
    const start = this.start as Network;
    const first = new NetworkState(readImage(start.dialect, imageOf(start), 0), seed, ledger);
    return this.steps.reduce((state, step) => step(state), first);
  }
}
