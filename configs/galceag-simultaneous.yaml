# Georgescu's Gâlceag for an hour, to simulate: both turbines and both pumps at once
problem: ../problems/galceag/simultaneous.yaml
