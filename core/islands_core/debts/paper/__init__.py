"""The genetic algorithm of Pătcaş and Bartha, "Evolutionary solving of the debts' clearing problem"."""
