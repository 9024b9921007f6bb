# Georgescu's Gâlceag for an hour, to simulate: normal operation, with both turbines
problem: ../problems/galceag/normal.yaml
