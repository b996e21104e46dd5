-- How many jobs are unfinished; then, for each job asked for, its record and the progress of its units.
local reply = {redis.call('SCARD', key('active'))}
for _, id in ipairs(ARGV) do
  table.insert(reply, redis.call('HGETALL', job_key(id)))
  table.insert(reply, redis.call('HVALS', job_key(id, 'progress')))
end
return reply
