global:
  scrape_interval: 2s
  evaluation_interval: 5s

rule_files:
  - alerts.yml

# Docker's DNS lists every running container, so discovery does not depend on the cluster's health.
scrape_configs:
  - job_name: diadem
    dns_sd_configs:
      - names: [peers]
        type: A
        port: 7471
        refresh_interval: 5s

  - job_name: diadem-bootstrap
    dns_sd_configs:
      - names: [bootstrap]
        type: A
        port: 7473
        refresh_interval: 5s
