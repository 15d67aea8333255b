"""The GRASP for parallel stations of Araújo, Costa and Miralles."""
