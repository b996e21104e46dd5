-- Take back every lease without counting an attempt, when it is known that no worker is alive.
for _, lease in ipairs(redis.call('ZRANGE', key('leases'), 0, -1)) do
  release(lease)
  offer(lease:match('(%S+) (.+)'))
end
redis.call('UNLINK', key('workers'), key('pulse'))
