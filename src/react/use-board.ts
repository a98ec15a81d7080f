import { useEffect, useState, useSyncExternalStore } from 'react'
import type { Board, News, Reader } from './board'
import type { Table, Topic } from './table'

const useNotice = () => useState<{ readonly news: News }>()

const neverChanges = () => () => undefined

/** What one of a board's tables shows on a topic, kept up to date; but `onServer` there, and while hydrating. */
export function useBoard(board: Board, table: Table<unknown>, topic: Topic | undefined, onServer: unknown): unknown {
  const [notice, wake] = useNotice()
  const [reader] = useState<Reader>({ wake, isBehind: () => false })
  board.receive(notice?.news)
  const value = topic === undefined ? undefined : board.read(table, topic, reader)
  useEffect(() => (topic === undefined ? undefined : board.addReader(topic, reader)), [board, topic, reader])
  useEffect(() => (topic === undefined ? undefined : board.committed(table, topic, reader, value)))
  // React has no other way to tell that it is hydrating.
  return useSyncExternalStore(
    neverChanges,
    () => value,
    () => onServer
  )
}

/** For a component above all the readers of a board. */
export function useBoardHost(board: Board): void {
  const [notice, wake] = useNotice()
  board.receiveAsHost(notice?.news)
  useEffect(() => board.addHost(wake), [board, wake])
}
