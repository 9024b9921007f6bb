# Georgescu's Gâlceag for an hour, to simulate: both pumps filling the upper lake
problem: ../problems/galceag/pumping.yaml
