export const waysConflict = ({ entries, ways }: { entries: number; ways: number }): string | undefined =>
  ways > entries ? `ways (${ways}) must be at most entries (${entries})` : undefined;
