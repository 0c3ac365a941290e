# /etc/diadem/diadem.yml. Every flag of "diadem node" is a key.
cluster: shop
bind: 0.0.0.0
seed:
  - peers.shop.internal
# A key rotation rewrites this file, so it is not under /etc.
key-file: /var/lib/diadem/key
data-dir: /var/lib/diadem
keep-tags: true
tag:
  role: web
