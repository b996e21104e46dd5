end_job(ARGV[1], 'cancelled', '')
