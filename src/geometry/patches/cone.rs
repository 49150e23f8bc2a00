//! Bundles of rays from a point to a face of a block.

use crate::geometry::space::{Real, dot, shifted};

/// A centre and a radius.
pub type Globe = (Vec<f64>, f64);

/// Where the rays of a cone start or end.
#[derive(Clone, Debug)]
pub enum Cap {
    Apex,
    /// It encloses the apex.
    Sphere(Globe),
    Face,
}

/// The rays from `apex` through a face across `axis`, between two caps. The parameters are the
/// coordinates on the face, but for that of `axis`, which runs from 0 to 1 along the ray.
#[derive(Clone, Debug)]
pub struct Cone {
    pub apex: Vec<f64>,
    pub axis: usize,
    /// The signed distance from the apex to the face.
    pub height: f64,
    pub caps: [Cap; 2],
}

impl Cone {
    /// The ray to the face, and the multiples of it at which the caps lie.
    fn ray<T: Real>(&self, u: &[T]) -> ([T; 3], [T; 2]) {
        let ray =
            [0, 1, 2].map(|i| if i == self.axis { self.height.into() } else { u[i] - self.apex[i].into() });
        let reach = self.caps.each_ref().map(|cap| match cap {
            Cap::Apex => 0.0.into(),
            Cap::Face => 1.0.into(),
            Cap::Sphere((center, radius)) => {
                let offset = [0, 1, 2].map(|i| center[i] - self.apex[i]);
                let square = ray[0].squared() + ray[1].squared() + ray[2].squared();
                let along = (0..3).fold(T::from(0.0), |sum, i| sum + ray[i] * offset[i].into()) / square;
                along + (along.squared() + T::from(radius * radius - dot(&offset, &offset)) / square).root()
            }
        });
        (ray, reach)
    }

    pub fn place<T: Real>(&self, u: &[T], x: &mut Vec<T>) -> T {
        let (ray, [from, to]) = self.ray(u);
        let t = from + u[self.axis] * (to - from);
        x.extend((0..3).map(|i| t * ray[i] + self.apex[i].into()));
        t.squared() * (to - from) * self.height.abs().into()
    }

    pub fn invert(&self, x: &[f64], tol: f64) -> Option<Vec<f64>> {
        let t = (x[self.axis] - self.apex[self.axis]) / self.height;
        let mut u = shifted(&self.apex, &shifted(x, &self.apex, -1.0), t.recip());
        let [from, to] = self.ray(&u).1;
        u[self.axis] = (t - from) / (to - from);
        (t * self.height.abs() > tol && to > from).then_some(u)
    }
}
