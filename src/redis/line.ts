// This process's waiting tasks, in the order of its discipline. As in the core, each group has a line of its own and
// shows the main line only its first task, so a group that Redis has refused costs the others nothing.
import type { Discipline, Key, WaitingJob } from '../index'

interface Group<J> {
  line: unknown
  size: number
  shown: J | undefined
  isBlocked: boolean
}

export class Line<J extends WaitingJob> {
  readonly jobs = new Set<J>()
  private readonly groups = new Map<Key, Group<J>>()
  private main: unknown
  /** The number of jobs in `main`. */
  private shown = 0

  /** `onBroken` is given the jobs that have left the line because the discipline failed. */
  constructor(
    private readonly discipline: Discipline,
    private readonly onBroken: (jobs: ReadonlyArray<J>, cause: unknown) => void
  ) {
    this.main = discipline.empty
  }

  /** Whether any job is in no blocked group. */
  get hasReady(): boolean {
    return this.shown > 0
  }

  sizeOf(group: Key | undefined): number {
    return group === undefined ? this.jobs.size : (this.groups.get(group)?.size ?? 0)
  }

  /** Whether the job is the first of all that are ready, or else the first of a blocked group. */
  leads(job: J): boolean {
    const group = job.group === undefined ? undefined : this.groups.get(job.group)
    return this.jobs.has(job) && this.guarded(() => this.firstOf(group?.isBlocked ? group.line : this.main)) === job
  }

  /** The first job of a group, if the group is blocked. */
  firstBlocked(name: Key | undefined): J | undefined {
    const group = name === undefined ? undefined : this.groups.get(name)
    return group?.isBlocked ? this.guarded(() => this.firstOf(group.line)) : undefined
  }

  add(job: J): void {
    const { discipline } = this
    const group = job.group === undefined ? undefined : (this.groups.get(job.group) ?? this.newGroup())
    let line: unknown
    try {
      line = discipline.add(group === undefined ? this.main : group.line, job)
    } catch (cause) {
      return this.onBroken([job], cause)
    }
    this.jobs.add(job)
    if (group === undefined) {
      this.main = line
      this.shown++
    } else {
      this.groups.set(job.group as Key, Object.assign(group, { line, size: group.size + 1 }))
      this.guarded(() => this.show(group))
    }
  }

  remove(job: J, starts: boolean): void {
    if (!this.jobs.delete(job)) return
    const group = job.group === undefined ? undefined : this.groups.get(job.group)
    this.guarded(() => {
      if (group === undefined) return this.hide(job, starts)
      group.line = this.discipline.remove(group.line, job, starts)
      if (--group.size === 0) this.groups.delete(job.group as Key)
      if (starts && group.shown === job) {
        this.hide(job, true)
        group.shown = undefined
      }
      this.show(group)
    })
  }

  setBlocked(name: Key, isBlocked: boolean): void {
    const group = this.groups.get(name)
    if (group === undefined || group.isBlocked === isBlocked) return
    group.isBlocked = isBlocked
    this.guarded(() => this.show(group))
  }

  /**
   * The next jobs that would start, at most `most`, and none after one that `endsGroup` in its group. A discipline
   * changes no line, so they all stay in theirs.
   */
  peek(most: number, endsGroup: (job: J) => boolean): ReadonlyArray<J> {
    const { discipline } = this
    const rests = new Map<Key, Pick<Group<J>, 'line' | 'size'>>()
    const next: J[] = []
    let { main, shown } = this
    this.guarded(() => {
      for (; shown > 0 && next.length < most; shown--) {
        const job = this.firstOf(main)
        next.push(job)
        main = discipline.remove(main, job, true)
        if (job.group === undefined) continue
        const { line, size } = rests.get(job.group) ?? (this.groups.get(job.group) as Group<J>)
        if (size === 1 || endsGroup(job)) continue
        const rest = discipline.remove(line, job, true)
        rests.set(job.group, { line: rest, size: size - 1 })
        main = discipline.add(main, this.firstOf(rest))
        shown++
      }
      if (new Set(next).size < next.length) throw new TypeError("a discipline's `remove` must take the job out")
    })
    return this.jobs.size === 0 ? [] : next
  }

  /** Empties the line, and gives its jobs in the order of their arrival. */
  clear(): J[] {
    const jobs = [...this.jobs]
    this.jobs.clear()
    this.groups.clear()
    this.main = this.discipline.empty
    this.shown = 0
    return jobs
  }

  private newGroup(): Group<J> {
    return { line: this.discipline.empty, size: 0, shown: undefined, isBlocked: false }
  }

  private firstOf(line: unknown): J {
    const job = this.discipline.first(line) as J
    if (!this.jobs.has(job)) throw new TypeError("a discipline's `first` must give one of the jobs in its line")
    return job
  }

  private show(group: Group<J>): void {
    const old = group.shown
    group.shown = group.isBlocked || group.size === 0 ? undefined : this.firstOf(group.line)
    if (group.shown === old) return
    // The new one first, so that a discipline in which groups take turns does not forget this one's.
    if (group.shown !== undefined) {
      this.main = this.discipline.add(this.main, group.shown)
      this.shown++
    }
    if (old !== undefined) this.hide(old, false)
  }

  private hide(job: J, starts: boolean): void {
    this.main = this.discipline.remove(this.main, job, starts)
    this.shown--
  }

  private guarded<A>(useDiscipline: () => A): A | undefined {
    try {
      return useDiscipline()
    } catch (cause) {
      this.onBroken(this.clear(), cause)
      return undefined
    }
  }
}
