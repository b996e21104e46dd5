-- Whether the disk is full, and whether any worker has a heartbeat.
-- It changes nothing. But it is declared as a script that may, so Redis refuses it whenever it would refuse a job.
return {fits_on_disk(1) and 0 or 1, redis.call('EXISTS', key('workers'))}
